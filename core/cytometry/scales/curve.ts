import { biexWidth, type CurvedScale } from './scale.ts';

/**
 * The shape that logicle, hyperlog, arcsinh and FlowJo's biexponential share. At a distance t above
 * `origin` on the axis, the intensity is p(e^bt - 1) - q(e^-dt - 1) + ct. Below the origin it is mirrored.
 */
export interface Curve {
  origin: number;
  p: number;
  b: number;
  q: number;
  d: number;
  c: number;
}

/** `expm1` keeps full precision near zero, where the two exponentials cancel. */
export function intensityAt({ p, b, q, d, c }: Curve, t: number): number {
  return p * Math.expm1(b * t) - q * Math.expm1(-d * t) + c * t;
}

export function slopeAt({ p, b, q, d, c }: Curve, t: number): number {
  return p * b * Math.exp(b * t) + q * d * Math.exp(-d * t) + c;
}

/** Inverts `intensityAt` for x >= 0: Newton's method inside a bracket, so it ends for every input. */
export function distanceOf(curve: Curve, x: number): number {
  if (!(x / curve.p < 1e100)) return (Math.log(x) - Math.log(curve.p)) / curve.b;
  let low = 0;
  let high = Math.log1p(x / curve.p) / curve.b;
  let t = Math.min(high, x / slopeAt(curve, 0));
  for (let step = 0; step < 100; step++) {
    const excess = intensityAt(curve, t) - x;
    if (excess > 0) high = t;
    else low = t;
    const next = t - excess / slopeAt(curve, t);
    if (Math.abs(next - t) <= 1e-9 * t) return next;
    t = next > low && next < high ? next : (low + high) / 2;
  }
  return t;
}

/** The d in (0, b] with 2(ln d - ln b) + w(b + d) = 0, which makes a logicle straight at zero. */
function negativeRate(b: number, w: number): number {
  if (w === 0) return b;
  let low = 0;
  let high = b;
  for (let middle = b / 2; low < middle && middle < high; middle = (low + high) / 2) {
    if (2 * Math.log(middle / b) + w * (b + middle) > 0) high = middle;
    else low = middle;
  }
  return high;
}

function reaching(top: number, shape: Curve): Curve {
  const factor = top / intensityAt(shape, 1 - shape.origin);
  return { ...shape, p: shape.p * factor, q: shape.q * factor, c: shape.c * factor };
}

/**
 * FlowJo tabulates its curve on 4,097 points, with zero moved onto one of them and a top that falls just
 * short of T. This is the curve through those points, which is why a logicle only comes close.
 */
function biexCurve(scale: Extract<CurvedScale, { kind: 'biex' }>): Curve {
  const steps = 4096;
  const width = biexWidth(scale.widthBasis);
  const below = scale.negativeDecades + width / 2;
  const above = scale.positiveDecades - width / 2;
  const zero = Math.min(steps / 2, Math.floor((below * steps) / (below + above)));
  const decades = zero > 0 ? (below * steps) / zero : above;
  const [b, w] = [decades * Math.LN10, width / (2 * decades)];
  const d = negativeRate(b, w);
  const stretch = steps / (steps + 1);
  const start = zero / (steps + 1);
  return {
    origin: zero / steps,
    p: scale.T * Math.exp(b * (start - 1)),
    b: b * stretch,
    q: scale.T * Math.exp((b + d) * (w + below / decades) - b - d * start),
    d: d * stretch,
    c: 0,
  };
}

export function curveOf(scale: CurvedScale): Curve {
  if (scale.kind === 'biex') return biexCurve(scale);
  const decades = scale.M + scale.A;
  const b = decades * Math.LN10;
  const w = scale.kind === 'arcsinh' ? 0 : scale.W / decades;
  const origin = scale.A / decades + w;
  if (scale.kind === 'hyperlog')
    return reaching(scale.T, { origin, p: 1, b, q: 0, d: 0, c: Math.exp(b * w) / w });
  // Arcsinh is a logicle without a linear part.
  const d = negativeRate(b, w);
  return reaching(scale.T, { origin, p: 1, b, q: Math.exp((b + d) * w), d, c: 0 });
}
