import { maxIndex, range, shuffler } from 'd3-array';
import * as z from 'zod';
import type { Rows } from '../../../math/matrix.ts';
import { seededRandom } from '../../../math/random.ts';
import type { Vector } from '../../../math/vector.ts';
import type { Sorter, TriageMethod, TriageSet } from '../../method.ts';
import { chancesOf, logistic } from './logistic.ts';
import { samplesPerFeature, screening } from './screening.ts';
import { contestsOf, labelAt, leastHeldOut, searchedThresholds, thresholdsAtBounds } from './umbrella.ts';

const TRIAL_SHARE = 0.05;

const share = z.number().min(1e-4).max(0.5);
const parameters = z.object({
  alpha: share.default(0.05).describe('The most of the severest class that may be called milder'),
  alphaRest: share.default(0.05).describe('The same for each class between it and the mildest'),
  delta: share.default(0.05).describe('The chance that such a bound does not hold'),
  first: z
    .enum(['bound', 'searched'])
    .default('bound')
    .describe('The first threshold: at its bound, as is proved, or searched below it'),
  ridge: z.number().min(1e-6).max(1e6).default(1).describe('The regularisation of the logistic scores'),
  perFeature: samplesPerFeature,
});
type Parameters = z.infer<typeof parameters>;

/** Nothing of the other rows enters the scores, not even through the features. */
function logitsFrom(
  { rows, labels, classes, featuresFrom }: TriageSet,
  scoring: number[],
  { ridge, perFeature }: Parameters,
): (row: Vector) => Vector {
  const own = scoring.map((index) => rows[index]);
  const featuresOf = featuresFrom(own);
  const ownLabels = scoring.map((index) => labels[index]);
  const all = own.map(featuresOf);
  const keptOf = screening(all, ownLabels, perFeature);
  const logitsOf = logistic(all.map(keptOf), ownLabels, classes, ridge);
  return (row: Vector): Vector => logitsOf(keptOf(featuresOf(row)));
}

export const hierarchicalNp: TriageMethod<Parameters> = {
  id: 'hierarchical-np',
  job: 'triage',
  name: 'Hierarchical Neyman-Pearson classifier',
  parameters,

  fit(set, chosen) {
    const { alpha, alphaRest, delta, first } = chosen;
    const { rows, labels, classes, seed } = set;
    const tolerances = range(classes - 1).map((label) => ({ alpha: label === 0 ? alpha : alphaRest, delta }));
    const shuffled = shuffler(seededRandom(seed))(range(rows.length));
    const members = range(classes).map((label) => shuffled.filter((index) => labels[index] === label));
    // Half of each class is held out.
    const needed = tolerances.map((tolerance) => 2 * leastHeldOut(tolerance));
    const holds = needed.every((count, label) => members[label].length >= count);
    const bounds = tolerances.map((tolerance, label) => ({ ...tolerance, needed: needed[label], holds }));
    const sorterOf = (logitsOf: (row: Vector) => Vector, decide: (logits: Vector) => number): Sorter => ({
      bounds,
      sort: (asked) =>
        asked.map(logitsOf).map((logits) => ({ label: decide(logits), chances: chancesOf(logits) })),
    });
    if (!holds) return sorterOf(logitsFrom(set, range(rows.length), chosen), (logits) => maxIndex(logits));

    const isSearched = first === 'searched' && classes > 2;
    const parts = members.map((own, label) => {
      const held = label < classes - 1 ? Math.floor(own.length / 2) : 0;
      const end = held + (isSearched && label > 0 ? Math.round(TRIAL_SHARE * own.length) : 0);
      return { held: own.slice(0, held), trial: own.slice(held, end), scoring: own.slice(end) };
    });
    const logitsOf = logitsFrom(
      set,
      parts.flatMap(({ scoring }) => scoring),
      chosen,
    );
    const contestsIn = (part: 'held' | 'trial'): Rows[] =>
      parts.map((own) => own[part].map((index) => contestsOf(logitsOf(rows[index]))));
    const held = contestsIn('held').slice(0, -1);
    const sizes = members.map(({ length }) => length);
    const thresholds = isSearched
      ? searchedThresholds(held, tolerances, contestsIn('trial'), sizes)
      : thresholdsAtBounds(held, tolerances);
    return sorterOf(logitsOf, (logits) => labelAt(contestsOf(logits), thresholds));
  },
};
