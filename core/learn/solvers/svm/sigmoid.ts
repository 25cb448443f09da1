// Platt's sigmoid (Eq. 45), by Newton's method with step halving.
import { sum } from 'd3-array';

const MAX_STEPS = 100;
const MIN_STEP = 1e-10;
/** Keeps the Hessian invertible when every f is the same. */
const RIDGE = 1e-12;

/** P(y = 1 | f) = 1 / (1 + exp(Af + B)). */
export interface Sigmoid {
  A: number;
  B: number;
}

export function probabilityAt({ A, B }: Sigmoid, f: number): number {
  return 1 / (1 + Math.exp(A * f + B));
}

/** log(1 + exp(z)), without overflow. */
function softplus(z: number): number {
  return Math.max(z, 0) + Math.log1p(Math.exp(-Math.abs(z)));
}

export function fitSigmoid(
  values: Float64Array,
  y: Int8Array,
  weights: Float64Array = new Float64Array(y.length).fill(1),
): Sigmoid {
  const [positive, negative] = [1, -1].map((sign) =>
    sum(weights, (weight, t) => (y[t] === sign ? weight : 0)),
  );
  // Aiming just short of 0 and 1 keeps A finite where the classes are separate.
  const aims = values.map((_, t) => (y[t] > 0 ? (positive + 1) / (positive + 2) : 1 / (negative + 2)));
  const lossOf = ({ A, B }: Sigmoid): number =>
    sum(values, (f, t) => weights[t] * (softplus(A * f + B) - (1 - aims[t]) * (A * f + B)));

  let sigmoid = { A: 0, B: Math.log((negative + 1) / (positive + 1)) };
  for (let count = 0; count < MAX_STEPS; count++) {
    let slopeA = 0;
    let slopeB = 0;
    let AA = 0;
    let AB = 0;
    let BB = 0;
    values.forEach((f, t) => {
      const p = probabilityAt(sigmoid, f);
      const slope = weights[t] * (aims[t] - p);
      const curvature = weights[t] * p * (1 - p);
      slopeA += slope * f;
      slopeB += slope;
      AA += curvature * f * f;
      AB += curvature * f;
      BB += curvature;
    });
    [AA, BB] = [AA + RIDGE * (1 + AA), BB + RIDGE * (1 + BB)];
    const determinant = AA * BB - AB * AB;
    const stepA = (AB * slopeB - BB * slopeA) / determinant;
    const stepB = (AB * slopeA - AA * slopeB) / determinant;
    const loss = lossOf(sigmoid);
    const gain = -(slopeA * stepA + slopeB * stepB);
    if (!(gain > 1e-14 * loss)) break;
    const moved = (length: number): Sigmoid => ({
      A: sigmoid.A + length * stepA,
      B: sigmoid.B + length * stepB,
    });
    let length = 1;
    while (length >= MIN_STEP && lossOf(moved(length)) > loss - 1e-4 * length * gain) length /= 2;
    if (length < MIN_STEP) break;
    sigmoid = moved(length);
  }
  return sigmoid;
}
