// Class probabilities (§8.1): a sigmoid for each contest, and their coupling.
import { range } from 'd3-array';
import type { Kernel } from '../../../kernels/svm.ts';
import { crossValidated, type FoldOptions } from '../../folds.ts';
import type { Points } from '../../method.ts';
import { countOf, pick, weightedPart } from '../../points.ts';
import type { TwoClasses } from './classify.ts';
import { couple } from './coupling.ts';
import { valuesOf } from './machine.ts';
import {
  type Classifier,
  type Contest,
  forEachPoint,
  pairOf,
  pairsAmong,
  type PairTrainer,
  type WeightedPoints,
} from './one-against-one.ts';
import { fitSigmoid, probabilityAt, type Sigmoid } from './sigmoid.ts';

export type CalibratedClassifier = Classifier<Contest & { sigmoid: Sigmoid }>;

/** A machine is too sure of its own points, so the sigmoid sees values from machines that lacked them. */
function sigmoidOf(pair: TwoClasses, kernel: Kernel, train: PairTrainer, options?: FoldOptions): Sigmoid {
  const values = crossValidated(
    pair.y,
    (learned, held) => {
      const y = Int8Array.from(learned, (t) => pair.y[t]);
      if (!y.includes(-y[0])) return held.map(() => y[0]);
      return valuesOf(train({ ...weightedPart(pair, learned), y }, kernel), pick(pair.points, held));
    },
    options,
  );
  return fitSigmoid(values, pair.y, pair.weights);
}

/** Takes what the classifier was made from. */
export function calibrated(
  classifier: Classifier,
  all: WeightedPoints,
  train: PairTrainer,
  options?: FoldOptions,
): CalibratedClassifier {
  const contests = classifier.contests.map((contest) => ({
    ...contest,
    sigmoid: sigmoidOf(pairOf(all, contest.between), classifier.kernel, train, options),
  }));
  return { ...classifier, contests };
}

/** A column for each class. One that had no points has the probability 0. */
export function probabilitiesOf(
  classifier: CalibratedClassifier,
  points: Points,
  classes: number,
): Float64Array[] {
  const { present, contests } = classifier;
  const columns = range(classes).map(() => new Float64Array(countOf(points)));
  const places = pairsAmong(range(present.length));
  const r = present.map(() => present.map(() => 0));
  forEachPoint(classifier, points, (index, values, offset) => {
    places.forEach(
      ([i, j], contest) => (r[i][j] = probabilityAt(contests[contest].sigmoid, values[offset + contest])),
    );
    couple(r).forEach((p, place) => (columns[present[place]][index] = p));
  });
  return columns;
}
