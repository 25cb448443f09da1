// SVMs that ignore wrong labels (Xu, chapter 6). REH caps the hinge at 1, and ROD drops a set share of the points.
import { range } from 'd3-array';
import * as z from 'zod';
import { clamp } from '../../math/vector.ts';
import { solveBox } from '../margin/box-dual.ts';
import { marginMethod, type MarginMethod, sharedParameters } from './margin-method.ts';
import { costParameter, hingesOf, type Pair, weightOf } from './pair.ts';
import { type Keeper, trimmed } from './trimming.ts';

export const rehKeeper: Keeper = (margins) => margins.map((margin) => Number(margin >= 0));

/** Keeps the share ρ of each class that has the least loss, and whatever else has none. */
export function rodKeeper(pair: Pair, rhoOf: (sign: number) => number): Keeper {
  const { signs, weights } = pair;
  return (margins) => {
    const kept = new Float64Array(margins.length);
    for (const sign of [1, -1]) {
      let room = rhoOf(sign) * weightOf(pair, sign);
      const own = range(margins.length).filter((row) => signs[row] === sign);
      for (const row of own.sort((a, b) => margins[b] - margins[a])) {
        kept[row] = margins[row] >= 1 ? 1 : clamp(room / weights[row], 0, 1);
        room -= weights[row];
      }
    }
    return kept;
  };
}

/** Gives a fitter of SVMs on the same rows, each of which starts from the last. */
export function svmFitter(C: number): (pair: Pair) => Float64Array {
  let start: Float64Array | undefined;
  return (pair) => {
    const { w, alpha } = solveBox(pair.table, hingesOf(pair, C), { ...pair.effort, start });
    start = alpha;
    return w;
  };
}

export interface Robustness {
  form: 'reh' | 'rod';
  /** The thesis's 1/β. */
  C: number;
  rho: number;
}

export function solveRobust(pair: Pair, { form, C, rho }: Robustness): Float64Array {
  const fit = svmFitter(C);
  return trimmed(pair, fit, form === 'reh' ? rehKeeper : rodKeeper(pair, () => rho), fit(pair));
}

export const robustSvm: MarginMethod = marginMethod({
  id: 'robust-svm',
  name: 'Robust SVM',
  parameters: z.object({
    form: z
      .enum(['reh', 'rod'])
      .default('reh')
      .describe('Whether to cap the cost of each event, or to drop a share of each class'),
    C: costParameter(1),
    rho: z.number().min(0.2).max(1).default(0.94).describe('For rod: the share of each class to keep'),
    ...sharedParameters.shape,
  }),
  // The cap could write off a light class whole.
  solverOf: (given) => ({ solve: (pair) => solveRobust(pair, given), weighs: 'equally' }),
});
