// Wang's two elastic-net SVMs, with both penalties chosen along their exact paths.
import { range } from 'd3-array';
import * as z from 'zod';
import type { Points, Sorter, TriageMethod, TriageSet } from '../../method.ts';
import { type L1Kink, planeAtL1 } from '../../solvers/path/elastic-net.ts';
import { DEFAULT_DELTA, drsvmPath, hhsvmPath } from '../../solvers/path/svm-paths.ts';
import { columnsOf } from './columns.ts';
import { balancingWeights } from './logistic.ts';
import { oneAgainstOne } from './one-against-one.ts';
import { at, type Candidates, planeScorer, tuned } from './tuning.ts';

/** Of l2, over the number of rows. */
const RIDGES = [1, 0.1, 0.01];
/** Of the l1 at which the first feature enters. */
const L1_SHARES = range(1, 11).map((step) => 0.7 ** step);

const features = z.int().min(1).max(3000).default(50).describe('The number of features at which a path ends');

function sorterAlong(set: TriageSet, pathOf: (points: Points, y: number[], l2: number) => L1Kink[]): Sorter {
  return oneAgainstOne(set, (rows, labels) => {
    const candidatesOf: Candidates = (places) => {
      const points = columnsOf(at(rows, places));
      const y = places.map((row) => 1 - 2 * labels[row]);
      return RIDGES.flatMap((ridge) => {
        const path = pathOf(points, y, ridge * places.length);
        return L1_SHARES.map((share) => planeScorer(planeAtL1(path, share * path[0].l1)));
      });
    };
    return tuned(rows, labels, candidatesOf, set.seed);
  });
}

export const drsvm: TriageMethod<{ features: number }> = {
  id: 'drsvm',
  job: 'triage',
  name: 'Doubly regularised SVM (DrSVM)',
  parameters: z.object({ features }),
  // Unweighted, the hinge can do best by calling every sample the commoner class.
  fit: (set, chosen) =>
    sorterAlong(set, (points, y, l2) =>
      drsvmPath(points, y, l2, { mostFeatures: chosen.features, costs: balancingWeights(y) }),
    ),
};

export const hhsvm: TriageMethod<{ features: number; delta: number }> = {
  id: 'hhsvm',
  job: 'triage',
  name: 'Hybrid huberised SVM (HHSVM)',
  parameters: z.object({
    features,
    delta: z
      .number()
      .min(0.01)
      .max(100)
      .default(DEFAULT_DELTA)
      .describe('The width over which the hinge is rounded'),
  }),
  fit: (set, { features: mostFeatures, delta }) =>
    sorterAlong(set, (points, y, l2) => hhsvmPath(points, y, l2, { mostFeatures, delta })),
};
