// The SVM under the hinge that Tayal smooths with e = 0.5 (Eq. 7.8).
import { clamp } from '../../../math/vector.ts';
import { rowOf, type Table } from '../../solvers/margin/table.ts';

const TOLERANCE = 1e-4;
const STEPS_PER_POINT = 100;

export interface Expansion {
  beta: Float64Array;
  offset: number;
}

export function smoothHinge(margin: number): number {
  return margin < 0 ? 0.5 - margin : Math.max(0, 1 - margin) ** 2 / 2;
}

export function smoothHingeSlope(margin: number): number {
  return -clamp(1 - margin, 0, 1);
}

export function smoothHingeCurvature(margin: number): number {
  return Number(margin >= 0 && margin < 1);
}

/** By SMO. The smoothing adds 1/C to the kernel's diagonal, which the shared solver has no place for. */
export function smoothSvm(kernel: Table, y: Int8Array, C: number): Expansion {
  const beta = new Float64Array(y.length);
  /** The offset that each point asks for. */
  const asked = Float64Array.from(y);
  const room = (i: number, sign: number): number => (y[i] === sign ? C : 0) - sign * beta[i];
  for (let step = 0; ; step++) {
    let up = 0;
    let down = 0;
    let highest = -Infinity;
    let lowest = Infinity;
    for (let i = 0; i < y.length; i++) {
      if (asked[i] > highest && room(i, 1) > 0) [up, highest] = [i, asked[i]];
      if (asked[i] < lowest && room(i, -1) > 0) [down, lowest] = [i, asked[i]];
    }
    if (highest - lowest < TOLERANCE || step === STEPS_PER_POINT * y.length)
      return { beta, offset: (highest + lowest) / 2 };
    const risen = rowOf(kernel, up);
    const fallen = rowOf(kernel, down);
    const curvature = risen[up] + fallen[down] - 2 * risen[down] + 2 / C;
    const length = Math.min((highest - lowest) / curvature, room(up, 1), room(down, -1));
    for (let i = 0; i < y.length; i++) asked[i] -= length * (risen[i] - fallen[i]);
    beta[up] += length;
    beta[down] -= length;
    asked[up] -= length / C;
    asked[down] += length / C;
  }
}
