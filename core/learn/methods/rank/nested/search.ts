// Chooses σ and λ by five-fold cross-validation.
import { extent, greatest, max, range } from 'd3-array';
import { gather } from '../../../../kernels/columns.ts';
import { seededRandom } from '../../../../math/random.ts';
import { crossValidated } from '../../../folds.ts';
import type { Points } from '../../../method.ts';
import { countOf, joined, pick } from '../../../points.ts';
import { areaUnder, averagePrecision, stepsOf } from '../../../solvers/curves.ts';
import { type CostSettings, fitCostSensitive, type TwoClassSet } from './cost-sensitive.ts';
import { depthsOf } from './depth.ts';
import { bandwidthsFor, largestLambda, logSteps } from './grids.ts';
import { type DensitySettings, fitOneClass } from './one-class.ts';
import type { Accuracy } from './solver.ts';

const ROUGH: Accuracy = { tolerance: 1e-2, stepsPerPoint: 10 };
const LAMBDAS = 10;
const LEAST_LAMBDA = 0.1;
/** Places in the grids of σ and λ: the climb starts from the best of these. */
const STARTS = [2, 5, 8, 11].flatMap((row) => [1, 4].map((column) => [row, column]));
const STRIDES = [2, 1];
const MOST_CELLS = 24;
const NOISE_POINTS = 2500;

export type Criterion = 'precision' | 'auc';

function partOf({ points, y, weights }: TwoClassSet, indices: readonly number[]): TwoClassSet {
  return {
    points: pick(points, indices),
    y: Int8Array.from(indices, (point) => y[point]),
    weights: gather(weights, indices),
  };
}

/** The curves count points, so a negative is repeated as often as its weight holds the unit. */
function qualityOf({ y, weights }: TwoClassSet, depths: Float64Array, criterion: Criterion): number {
  const negatives = range(y.length).filter((point) => y[point] < 0);
  const unit = Math.min(...negatives.map((point) => weights[point]));
  const repeated = negatives.flatMap((point) =>
    Array<number>(Math.round(weights[point] / unit)).fill(depths[point]),
  );
  const steps = stepsOf(
    depths.filter((_, point) => y[point] > 0),
    repeated,
  );
  if (criterion === 'auc') return areaUnder(steps);
  // Likewise, precision is restated for what a positive weighs.
  const worth = weights[y.indexOf(1)] / unit;
  return averagePrecision(
    steps.map((step) => ({
      ...step,
      precision: (worth * step.precision) / (worth * step.precision + 1 - step.precision),
    })),
  );
}

/** The best cell that a climb over the grid finds. The whole grid would take ten times as long. */
function climb(
  rows: number,
  columns: number,
  quality: (row: number, column: number) => number,
): [number, number] {
  const tried = new Map<number, { row: number; column: number; value: number }>();
  const visit = (row: number, column: number): void => {
    const key = row * columns + column;
    const inside = row >= 0 && row < rows && column >= 0 && column < columns;
    if (inside && !tried.has(key) && tried.size < MOST_CELLS)
      tried.set(key, { row, column, value: quality(row, column) });
  };
  // A tie goes to the wider kernel, which is the smoother.
  const best = (): { row: number; column: number } =>
    greatest(tried.values(), (a, b) => a.value - b.value || a.row - b.row)!;
  for (const [row, column] of STARTS) visit(Math.min(row, rows - 1), Math.min(column, columns - 1));
  for (const stride of STRIDES)
    for (let from; from !== best();) {
      from = best();
      for (const move of [-stride, stride]) {
        visit(from.row + move, from.column);
        visit(from.row, from.column + move);
      }
    }
  return [best().row, best().column];
}

/** Fills in whichever of σ and λ is not given. All positives must weigh the same. */
export function chooseCostSettings(
  set: TwoClassSet,
  given: Omit<CostSettings, 'bandwidth' | 'lambda'> & Partial<CostSettings>,
  criterion: Criterion,
  seed: number,
): CostSettings {
  const { levels, nested, bandwidth: givenBandwidth, lambda: givenLambda } = given;
  if (givenBandwidth && givenLambda)
    return { levels, nested, bandwidth: givenBandwidth, lambda: givenLambda };
  const bandwidths = givenBandwidth ? [givenBandwidth] : bandwidthsFor(set.points);
  const classes = [1, -1].map((sign) =>
    partOf(
      set,
      range(set.y.length).filter((point) => set.y[point] === sign),
    ),
  );
  const settingsAt = (row: number, column: number): CostSettings => {
    const bandwidth = bandwidths[row];
    // The lighter class sets the end. Past it, that class would never reach its margin.
    const largest = Math.min(
      ...classes.map(({ points, weights }) => largestLambda(points, weights, bandwidth)),
    );
    return {
      levels,
      nested,
      bandwidth,
      lambda: givenLambda ?? logSteps(LEAST_LAMBDA, largest, LAMBDAS)[column],
    };
  };
  const chosen = climb(bandwidths.length, givenLambda ? 1 : LAMBDAS, (row, column) => {
    const settings = settingsAt(row, column);
    const depths = crossValidated(
      set.y,
      (learned, held) =>
        depthsOf(fitCostSensitive(partOf(set, learned), settings, ROUGH), pick(set.points, held)),
      { seed },
    );
    return qualityOf(set, depths, criterion);
  });
  return settingsAt(...chosen);
}

/** Uniform in the box around the points. */
function noiseAround(points: Points, seed: number): Points {
  const random = seededRandom(seed, 1);
  return points.map((column) => {
    const [low, high] = extent(column) as [number, number];
    return Float64Array.from({ length: NOISE_POINTS }, () => low + (high - low) * random());
  });
}

/** The σ that best tells held-out points from uniform noise (5.6.2). */
export function chooseDensityBandwidth(
  points: Points,
  settings: Omit<DensitySettings, 'bandwidth'>,
  seed: number,
): number {
  const count = countOf(points);
  const all = joined([points, noiseAround(points, seed)]);
  const strata = range(countOf(all)).map((point) => Number(point >= count));
  const bandwidths = bandwidthsFor(points);
  const areas = bandwidths.map((bandwidth) => {
    const depths = crossValidated(
      strata,
      (learned, held) => {
        const real = pick(
          all,
          learned.filter((point) => point < count),
        );
        return depthsOf(fitOneClass(real, { ...settings, bandwidth }, ROUGH), pick(all, held));
      },
      { seed },
    );
    return areaUnder(stepsOf(depths.subarray(0, count), depths.subarray(count)));
  });
  // On many features noise is easy to tell, and a run of bandwidths is perfect. Its middle is the safest.
  const best = bandwidths.filter((_, place) => areas[place] >= max(areas)! - 1e-9);
  return best[Math.floor(best.length / 2)];
}
