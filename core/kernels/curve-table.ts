import type { CurveTable } from './native.ts';

// These two match native/src/scale.rs. Together they give about 1e-14 of the axis.
const SEGMENTS_PER_OCTAVE = 16;
const TERMS = 8;
/** Past this many octaves, every scale is a logarithm to double precision. */
const OCTAVES = 48;

/** Chebyshev-Lobatto points on 0 to 1. They include both ends, so segments join and zero maps exactly. */
const NODES = Array.from({ length: TERMS }, (_, k) => (1 - Math.cos((Math.PI * k) / (TERMS - 1))) / 2);

/** Turns a polynomial's values at the nodes into its coefficients, in place (Björck and Pereyra). */
function interpolate(values: Float64Array): void {
  for (let order = 1; order < TERMS; order++) {
    for (let k = TERMS - 1; k >= order; k--)
      values[k] = (values[k] - values[k - 1]) / (NODES[k] - NODES[k - order]);
  }
  for (let order = TERMS - 2; order >= 0; order--) {
    for (let k = order; k < TERMS - 1; k++) values[k] -= NODES[order] * values[k + 1];
  }
}

/**
 * Tabulates `origin + sign(x) * distance(|x|)` for the kernel. `distance` must be close to linear below
 * `unit`, and tend to `tailSlope * ln x` plus a constant.
 */
export function tabulateCurve(
  distance: (x: number) => number,
  { origin, unit, tailSlope }: Pick<CurveTable, 'origin' | 'unit' | 'tailSlope'>,
): CurveTable {
  const coefficients = new Float64Array(OCTAVES * SEGMENTS_PER_OCTAVE * TERMS);
  const values = new Float64Array(TERMS);
  for (let segment = 0; segment < OCTAVES * SEGMENTS_PER_OCTAVE; segment++) {
    const octave = 2 ** Math.floor(segment / SEGMENTS_PER_OCTAVE);
    for (let k = 0; k < TERMS; k++) {
      const place = octave * (1 + ((segment % SEGMENTS_PER_OCTAVE) + NODES[k]) / SEGMENTS_PER_OCTAVE);
      values[k] = distance((place - 1) * unit);
    }
    interpolate(values);
    // The kernel takes the even powers, and then the odd.
    for (let k = 0; k < TERMS; k++)
      coefficients[segment * TERMS + (k >> 1) + (k % 2) * (TERMS / 2)] = values[k];
  }
  const end = 2 ** OCTAVES * unit;
  return { origin, unit, coefficients, tailSlope, tailOffset: distance(end) - tailSlope * Math.log(end) };
}
