const [MOMENTUM, MEMORY] = [0.9, 0.99];
/** The pull on a weight of this size is halved. It removes small weights, and lets large ones make sharp edges. */
const LARGE_WEIGHT = 0.5;

/**
 * Kingma and Ba's Adam, with a pull of each weight towards 0. Each call takes one step against `gradient`, and
 * clears it.
 */
export function descentOf(
  weights: Float32Array,
  gradient: Float32Array,
  pullOn: (at: number) => number,
): (rate: number) => void {
  const means = new Float64Array(weights.length);
  const squares = new Float64Array(weights.length);
  const pulls = Float32Array.from(weights, (_, at) => pullOn(at));
  let steps = 0;
  return (rate) => {
    steps++;
    const stride = (rate * Math.sqrt(1 - MEMORY ** steps)) / (1 - MOMENTUM ** steps);
    for (let at = 0; at < weights.length; at++) {
      const slope = gradient[at];
      means[at] = MOMENTUM * means[at] + (1 - MOMENTUM) * slope;
      squares[at] = MEMORY * squares[at] + (1 - MEMORY) * slope * slope;
      const moved = weights[at] - (stride * means[at]) / (Math.sqrt(squares[at]) + 1e-3);
      const pull = (rate * pulls[at]) / (1 + (moved * moved) / LARGE_WEIGHT ** 2);
      weights[at] = Math.sign(moved) * Math.max(0, Math.abs(moved) - pull);
    }
    gradient.fill(0);
  };
}
