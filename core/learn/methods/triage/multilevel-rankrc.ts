// Multi-level RankRC (Tayal 2014, 6.2): one score that puts each class above all milder ones.
import { range, sum } from 'd3-array';
import * as z from 'zod';
import { gather } from '../../../kernels/columns.ts';
import type { Rows } from '../../../math/matrix.ts';
import { dot, plus, times, type Vector } from '../../../math/vector.ts';
import type { Points, TriageMethod } from '../../method.ts';
import { truncatedNewton, type Curved } from '../../solvers/minimise.ts';
import type { Design } from '../rank/rare/design.ts';
import { gaussianMap } from '../rank/rare/feature-map.ts';
import { pairLoss, type Sides } from '../rank/rare/pair-loss.ts';
import { scoresOf } from '../rank/rare/scorer.ts';
import { columnsOf } from './columns.ts';
import { samplesPerFeature, screening } from './screening.ts';
import { at, calibrated, tuned, type Candidates, type Scorer, type Tuned } from './tuning.ts';

const PENALTIES = range(0, -21, -4).map((power) => 2 ** power);
const EFFORT = { steps: 12, tolerance: 3e-3 };

const parameters = z.object({
  width: z
    .number()
    .min(1e-3)
    .max(1e3)
    .default(1)
    .describe("The kernel's squared width over the mean squared distance"),
  landmarks: z
    .int()
    .min(2)
    .max(2048)
    .default(256)
    .describe('The most samples at which the kernel is centred'),
  perFeature: samplesPerFeature,
});
type Parameters = z.infer<typeof parameters>;

/** The mean loss over the pairs from different classes, plus `penalty * |w|² / 2`. The lower label belongs higher. */
export function multilevelObjective(
  design: Design,
  labels: readonly number[],
  penalty: number,
): (w: Vector) => Curved {
  const all = range(labels.length);
  const contests = [...new Set(labels)]
    .map((label) => [all.filter((row) => labels[row] === label), all.filter((row) => labels[row] > label)])
    .filter(([, milder]) => milder.length > 0);
  const pairs = sum(contests, ([own, milder]) => own.length * milder.length);
  function sidesAt(w: Vector): Sides[] {
    const scores = design.scores(w);
    return contests.map(([own, milder]) => [gather(scores, own), gather(scores, milder)]);
  }
  function penalised(w: Vector, slopes: Sides[]): Vector {
    const factors = new Float64Array(labels.length);
    contests.forEach((sides, contest) =>
      sides.forEach((rows, side) =>
        rows.forEach((row, place) => (factors[row] += slopes[contest][side][place])),
      ),
    );
    return plus(times(w, penalty), design.combined(factors), 1 / pairs);
  }
  return (w) => {
    const losses = sidesAt(w).map((sides) => pairLoss(sides, new Float64Array(sides[1].length).fill(1)));
    return {
      value: sum(losses, ({ value }) => value) / pairs + (penalty * dot(w, w)) / 2,
      gradient: penalised(
        w,
        losses.map(({ slopes }) => slopes),
      ),
      curve: (direction) =>
        penalised(
          direction,
          sidesAt(direction).map((change, contest) => losses[contest].curve(change)),
        ),
    };
  };
}

/** On standardised features. The basis is every row outside the mildest class. */
export function tunedRanker(
  rows: Rows,
  labels: readonly number[],
  { width, landmarks, perFeature }: Parameters,
  seed: number,
): Tuned {
  const mildest = Math.max(...labels);
  const candidatesOf: Candidates = (places) => {
    const basis = places.filter((row) => labels[row] < mildest);
    const keptOf = screening(at(rows, places), at(labels, places), perFeature);
    const pointsOf = (own: Rows): Points => columnsOf(own.map(keptOf));
    const scales = keptOf(rows[0]).map((_, __, { length }) => 1 / Math.sqrt(2 * length * width));
    const map = gaussianMap(pointsOf(at(rows, basis)), scales, landmarks);
    const design = map.designOf(pointsOf(at(rows, places)));
    let w = range(design.features).fill(0);
    return PENALTIES.map((penalty): Scorer => {
      w = truncatedNewton(multilevelObjective(design, at(labels, places), penalty), w, EFFORT);
      const scorer = map.scorerOf({ w, bias: 0 });
      return (asked) => Array.from(scoresOf(scorer, pointsOf(asked)));
    });
  };
  return tuned(rows, labels, candidatesOf, seed);
}

export const multilevelRankRc: TriageMethod<Parameters> = {
  id: 'multilevel-rankrc',
  job: 'triage',
  name: 'Multi-level RankRC',
  parameters,

  fit({ rows, labels, classes, featuresFrom, seed }, chosen) {
    const featuresOf = featuresFrom(rows);
    const { score, heldOut } = tunedRanker(rows.map(featuresOf), labels, chosen, seed);
    const cuts = range(classes - 1).map((last) => calibrated(heldOut, labels, last));
    return {
      bounds: [],
      sort: (asked) =>
        score(asked.map(featuresOf)).map((value) => {
          // The cuts are fitted apart, and may cross.
          const reached = [...cuts.map((chanceAt) => chanceAt(value)).sort((a, b) => a - b), 1];
          return {
            label: reached.findIndex((chance) => chance >= 0.5),
            chances: reached.map((chance, label) => chance - (reached[label - 1] ?? 0)),
          };
        }),
    };
  },
};
