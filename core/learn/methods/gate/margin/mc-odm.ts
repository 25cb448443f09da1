// mcODM (Zhang and Zhou, section 4): ODM's loss on a point's own score less its best rival's.
import { scoreAt } from '../../../solvers/margin/table.ts';
import { blockDual, type BlockStep, levelAmong } from './block-dual.ts';
import type { Crowd } from './joint.ts';

export interface Band {
  /** The paper's λ/m. */
  C: number;
  theta: number;
  mu: number;
}

/** Solves Eq. 24. `frozen` has each row's best rival score, for the upper side of the band. */
export function odmStep({ labels, weights }: Crowd, { C, theta, mu }: Band, frozen: Float64Array): BlockStep {
  return (factors, row, scores, length) => {
    const softness = (1 - theta) ** 2 / (2 * C * weights[row]);
    const own = scores[labels[row]];
    const excess = own - frozen[row] - 1 - theta;
    const stiffness = length + softness / mu;
    scores[labels[row]] = -Infinity;
    /** Cuts the rivals down to one level, and gives the sum of what that takes. */
    const cut = (base: number, slope: number): number => {
      const level = levelAmong(scores, base, slope);
      let total = 0;
      for (let label = 0; label < scores.length; label++)
        total -= factors[label] = Math.min(0, level - scores[label]) / length;
      return total;
    };
    let lift = cut(own - 1 + theta, 1 + softness / length);
    if (excess + length * lift > 0) {
      const share = length / stiffness;
      lift = cut(own - 1 + theta - share * excess, 1 + softness / length - share);
      lift -= (excess + length * lift) / stiffness;
    }
    factors[labels[row]] = lift;
  };
}

/** The rounds are capped, since freezing the rivals does not minimise one objective and can take long to settle. */
export function solveMcOdm(crowd: Crowd, band: Band, rounds = 8, sweeps = 4): Float64Array[] {
  const { table, labels } = crowd;
  const { planes, sweep } = blockDual(crowd);
  const frozen = new Float64Array(table.count);
  const step = odmStep(crowd, band, frozen);
  for (let round = 0; round < rounds; round++) {
    labels.forEach((own, row) => {
      frozen[row] = Math.max(
        ...planes.map((w, label) => (label === own ? -Infinity : scoreAt(table, row, w))),
      );
    });
    for (let turn = 0; turn < sweeps; turn++) sweep(step);
  }
  return planes;
}
