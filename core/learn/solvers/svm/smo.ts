// Sequential minimal optimisation with shrinking: Algorithms 1 and 2 of Chang and Lin, "LIBSVM: A Library for
// Support Vector Machines". The sections and equations cited in this folder are theirs.
import { InputError } from '../../../errors.ts';
import { ActiveSet, type Group } from './active-set.ts';
import { checkDual, type Dual, type Solution, type SolverOptions } from './dual.ts';

export const TOLERANCE = 1e-3;
const CACHE_MEGABYTES = 100;
/** The paper has 1000, but an easy problem is over by then, with every row computed in full. */
const SHRINK_EVERY = 200;

function gapOf(groups: readonly Group[]): number {
  return groups.reduce((gap, { m, M }) => Math.max(gap, m - M), -Infinity);
}

function takeBestStep(active: ActiveSet, groups: readonly Group[]): void {
  const { i, j } = groups
    .filter(({ m, M }) => m > M)
    .map((group) => active.bestPair(group))
    .reduce((best, pair) => (pair.gain > best.gain ? pair : best));
  active.step(i, j);
}

export function solve(dual: Dual, options: SolverOptions = {}): Solution {
  checkDual(dual);
  const { y, p } = dual;
  const { tolerance = TOLERANCE, cacheMegabytes = CACHE_MEGABYTES, shrinking = true } = options;
  const { maxIterations = Math.max(1e7, 100 * y.length) } = options;
  if (!(tolerance > 0)) throw new RangeError(`the tolerance must be positive, and is ${tolerance}`);

  const active = new ActiveSet(dual, cacheMegabytes);
  const period = Math.min(y.length, SHRINK_EVERY);
  let iterations = 0;
  let nextShrink = period;
  let recheckAt = 10 * tolerance;
  for (;;) {
    const groups = active.survey();
    const gap = gapOf(groups);
    if (gap <= tolerance && active.isWhole) break;
    if (gap <= recheckAt && !active.isWhole) {
      // Some may have been parked wrongly. That is checked once near the end, and at the end (Eqs. 33, 34).
      active.restore();
      [nextShrink, recheckAt] = [iterations, tolerance];
    } else if (shrinking && iterations >= nextShrink) {
      active.shrink(groups);
      nextShrink = iterations + period;
      takeBestStep(active, active.survey());
      iterations++;
    } else {
      takeBestStep(active, groups);
      iterations++;
    }
    if (iterations > maxIterations)
      throw new InputError(`the SVM did not settle in ${maxIterations} steps. Lower C, or raise nu.`);
  }

  active.restore();
  const { beta, allScores } = active;
  const levels = active.survey().map((group) => active.levelOf(group));
  const objective = beta.reduce((sum, value, t) => sum + (value * (y[t] * p[t] - allScores[t])) / 2, 0);
  if (![objective, ...levels].every(Number.isFinite))
    throw new RangeError('the SVM has no finite solution: a class has no weight, or the values overflow');
  return { alpha: beta.map(Math.abs), objective, levels: [levels[0], levels.at(-1)!], iterations };
}
