// Many classes, by one machine for each two of them (§7).
import { range } from 'd3-array';
import { type Kernel, kernelSums } from '../../../kernels/svm.ts';
import type { LabelledPoints, Points } from '../../method.ts';
import { countOf, weightedPart } from '../../points.ts';
import type { TwoClasses } from './classify.ts';
import { type DecisionFunction, expansionOf, type Machine } from './machine.ts';

/** Decision values are computed this many at a time. */
const CHUNK = 1 << 18;

export interface WeightedPoints extends LabelledPoints {
  weights?: Float64Array;
}

export type PairTrainer = (pair: TwoClasses, kernel: Kernel) => Machine;

/** It is positive for the first class, which is the lower. */
export interface Contest extends DecisionFunction {
  between: [number, number];
  /** The γ of a Gaussian kernel of its own, in place of the classifier's kernel. */
  gamma?: number;
}

export interface Classifier<Each extends Contest = Contest> {
  kernel: Kernel;
  /** The classes that had points, in rising order. */
  present: number[];
  /** The support vectors of all contests, as a column per feature. */
  vectors: number[][];
  /** In the order of `pairsAmong(present)`. */
  contests: Each[];
}

export function pairsAmong(present: readonly number[]): [number, number][] {
  return present.flatMap((first, index) =>
    present.slice(index + 1).map((second): [number, number] => [first, second]),
  );
}

/** The points of two classes, and their places among all. */
export function pairOf(
  all: WeightedPoints,
  [first, second]: [number, number],
): TwoClasses & { places: number[] } {
  const { labels } = all;
  const places = range(labels.length).filter((t) => labels[t] === first || labels[t] === second);
  const y = Int8Array.from(places, (t) => (labels[t] === first ? 1 : -1));
  return { ...weightedPart(all, places), y, places };
}

export function oneAgainstOne(all: WeightedPoints, kernel: Kernel, train: PairTrainer): Classifier {
  const present = [...new Set(all.labels)].sort((a, b) => a - b);
  if (present.length === 0) throw new RangeError('an SVM needs points');
  const shared = new Map<number, number>();
  const share = (t: number): number => shared.get(t) ?? shared.set(t, shared.size).size - 1;
  const contests = pairsAmong(present).map((between) => {
    const pair = pairOf(all, between);
    const { support, weights, bias } = train(pair, kernel);
    return { between, support: support.map((place) => share(pair.places[place])), weights, bias };
  });
  const vectors = all.points.map((column) => Array.from(shared.keys(), (t) => column[t]));
  return { kernel, present, vectors, contests };
}

export function kernelOf({ kernel }: Classifier, { gamma }: Contest): Kernel {
  return gamma === undefined ? kernel : { kind: 'gaussian', gamma };
}

/** Gives a writer of every contest's value, point after point. Contests with one kernel share its values. */
function contestScorer(classifier: Classifier, points: Points): (out: Float64Array, start: number) => void {
  const { vectors, contests } = classifier;
  const groups = [...Map.groupBy(contests.keys(), (place) => contests[place].gamma).values()].map(
    (places) => {
      const own = places.map((place) => contests[place]);
      return { places, kernel: kernelOf(classifier, own[0]), expansion: expansionOf(vectors, own) };
    },
  );
  return (out, start) => {
    for (const { places, kernel, expansion } of groups) {
      const taken = out.length / contests.length;
      const width = places.length;
      const sums = groups.length === 1 ? out : new Float64Array(taken * width);
      kernelSums(kernel, expansion, points, sums, start);
      if (sums === out) return;
      for (let index = 0; index < taken; index++)
        for (let own = 0; own < width; own++)
          out[index * contests.length + places[own]] = sums[index * width + own];
    }
  };
}

/** Visits each point with its value in every contest. Those start at `values[offset]`. */
export function forEachPoint(
  classifier: Classifier,
  points: Points,
  visit: (index: number, values: Float64Array, offset: number) => void,
): void {
  const { vectors, contests } = classifier;
  if (points.length !== vectors.length) throw new RangeError('the points have other features than the SVM');
  const count = countOf(points);
  const width = contests.length;
  const score = contestScorer(classifier, points);
  const most = Math.min(count, Math.max(1024, Math.floor(CHUNK / width)));
  const values = new Float64Array(most * width);
  for (let start = 0; start < count; start += most) {
    const taken = Math.min(most, count - start);
    score(values.subarray(0, taken * width), start);
    for (let index = 0; index < taken; index++) visit(start + index, values, index * width);
  }
}

/** Gives a counter of one point's votes. A tie goes to the lowest class. */
export function voteCounter({
  present,
  contests,
}: Classifier): (values: Float64Array, offset: number) => number {
  const sides = Uint16Array.from(contests.flatMap(({ between }) => between));
  const votes = new Uint16Array(present.at(-1)! + 1);
  return (values, offset) => {
    for (const label of present) votes[label] = 0;
    for (let contest = 0; contest < contests.length; contest++)
      votes[sides[2 * contest + Number(values[offset + contest] < 0)]]++;
    let winner = present[0];
    for (const label of present) if (votes[label] > votes[winner]) winner = label;
    return winner;
  };
}

export function classify(classifier: Classifier, points: Points): Uint16Array {
  const labels = new Uint16Array(countOf(points));
  const winnerOf = voteCounter(classifier);
  forEachPoint(classifier, points, (index, values, offset) => (labels[index] = winnerOf(values, offset)));
  return labels;
}
