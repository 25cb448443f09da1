const [MOMENTUM, MEMORY] = [0.9, 0.99];

/** Kingma and Ba's Adam, with weight decay. Each call takes one step along `gradient`, and clears it. */
export function descentOf(
  weights: Float32Array,
  gradient: Float32Array,
  decay: number,
): (rate: number) => void {
  const [means, squares] = [new Float64Array(weights.length), new Float64Array(weights.length)];
  let steps = 0;
  return (rate) => {
    steps++;
    const stride = (rate * Math.sqrt(1 - MEMORY ** steps)) / (1 - MOMENTUM ** steps);
    const kept = 1 - rate * decay;
    for (let at = 0; at < weights.length; at++) {
      const slope = gradient[at];
      means[at] = MOMENTUM * means[at] + (1 - MOMENTUM) * slope;
      squares[at] = MEMORY * squares[at] + (1 - MEMORY) * slope * slope;
      weights[at] = kept * weights[at] - (stride * means[at]) / (Math.sqrt(squares[at]) + 1e-3);
    }
    gradient.fill(0);
  };
}
