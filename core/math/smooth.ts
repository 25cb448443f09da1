/** Convolves with a Gaussian of `bandwidth` bins. Near an end, the mean is taken over the bins that exist. */
export function smooth(values: ArrayLike<number>, bandwidth: number): Float64Array {
  const reach = Math.min(values.length, Math.ceil(4 * bandwidth));
  const weights = Float64Array.from({ length: reach + 1 }, (_, step) =>
    step === 0 ? 1 : Math.exp(-0.5 * (step / bandwidth) ** 2),
  );
  const smoothed = new Float64Array(values.length);
  for (let centre = 0; centre < values.length; centre++) {
    const last = Math.min(values.length - 1, centre + reach);
    let sum = 0;
    let total = 0;
    for (let index = Math.max(0, centre - reach); index <= last; index++) {
      const weight = weights[Math.abs(index - centre)];
      sum += weight * values[index];
      total += weight;
    }
    smoothed[centre] = sum / total;
  }
  return smoothed;
}
