// SVMs that ignore wrong labels (Xu, chapter 6). REH caps the hinge at 1, and ROD drops a set share of the points.
import { least, range, sum } from 'd3-array';
import * as z from 'zod';
import { clamp, dot } from '../../../../math/vector.ts';
import { inRounds } from '../../../fit-notes.ts';
import { solveBox } from '../../../solvers/margin/box-dual.ts';
import { marginMethod, type MarginMethod, sharedParameters } from './margin-method.ts';
import { costParameter, hingesOf, marginsOf, type Pair, solveSvm, weightOf } from './pair.ts';
import { prototypesOf, relaxed, type Robustness } from './relaxation.ts';
import { type Keeper, keeping, trimmed } from './trimming.ts';

const SDP_STEPS = 25;

const rehKeeper: Keeper = (margins) => margins.map((margin) => Number(margin >= 0));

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

function keeperOf(pair: Pair, { form, rho }: Robustness): Keeper {
  return form === 'reh' ? rehKeeper : rodKeeper(pair, () => rho);
}

export function robustObjective(pair: Pair, robustness: Robustness, w: Float64Array): number {
  const margins = marginsOf(pair, w);
  const kept = keeperOf(pair, robustness)(margins);
  const fine = Number(robustness.form === 'reh');
  const loss = sum(
    margins,
    (margin, row) => pair.weights[row] * (kept[row] * Math.max(0, 1 - margin) + (1 - kept[row]) * fine),
  );
  return dot(w, w) / 2 + robustness.C * loss;
}

/** Starts from the plain SVM, and from the relaxation if it may have prototypes, and keeps the better end. */
export function solveRobust(pair: Pair, robustness: Robustness, prototypes: number): Float64Array {
  const fit = svmFitter(robustness.C);
  const starts = [fit(pair)];
  if (prototypes > 0) {
    const few = prototypesOf(pair, prototypes);
    starts.push(solveSvm(keeping(few, relaxed(few, robustness, SDP_STEPS).kept), robustness.C));
  }
  const ends = starts.map((start) => trimmed(pair, fit, keeperOf(pair, robustness), start));
  return least(ends, (w) => robustObjective(pair, robustness, w))!;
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
    prototypes: z
      .int()
      .min(0)
      .max(100)
      .default(12)
      .describe('The events of a pair on which a semidefinite program finds a second start'),
    ...sharedParameters.shape,
  }),
  onlyWith: { rho: ['form', 'rod'] },
  // The cap could write off a light class whole.
  solverOf: (given) => ({
    solve: (pair, isClose) => inRounds(() => solveRobust(pair, given, isClose ? given.prototypes : 0)),
    weighs: 'equally',
  }),
});
