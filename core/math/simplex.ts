/** The nearest vector whose entries are not negative and sum to `total`, which must be positive. */
export function ontoSimplex(values: ArrayLike<number>, total = 1): Float64Array {
  const sorted = Float64Array.from(values).sort();
  let [sum, shift] = [0, 0];
  for (let kept = 1; kept <= sorted.length; kept++) {
    const value = sorted[sorted.length - kept];
    if (kept > 1 && value <= shift) break;
    sum += value;
    shift = (sum - total) / kept;
  }
  return Float64Array.from(values).map((value) => Math.max(0, value - shift));
}
