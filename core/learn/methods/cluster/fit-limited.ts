// Between a mixture in the channels' units and the fitter, which works in units of their spread.
import { bisectLeft, bisectRight, max, range, sum } from 'd3-array';
import { InputError } from '../../../errors.ts';
import { gather, project, summarise } from '../../../kernels/columns.ts';
import { fitMixture, type MixtureFit, type MixtureOptions } from '../../solvers/mixture/fit.ts';
import { logShareInside, type Component } from '../../solvers/mixture/gaussian.ts';
import {
  indicesWhere,
  observationsOf,
  pickLimited,
  type LimitedPoints,
} from '../../solvers/mixture/observations.ts';
import { evenlySpaced } from '../../../math/random.ts';
import { counted } from '../../../words.ts';

const PROBES = 20_000;
/** From the 1st to the 99th percentile of a normal distribution, in standard deviations. */
const NORMAL_SPAN = 4.653;
const LEAST_NOISE = 1e-6;
/** A value that this share of the events have could hold a component all by itself. */
const CROWDED = 0.005;
const LEAST_CROWD = 4;

export interface LimitedFit extends Omit<MixtureFit, 'components'> {
  /** `weight` is a component's share of all points and `observedWeight` of those recorded. `lost` is its share beyond the truncation. */
  components: (Component & { observedWeight: number; lost: number })[];
  /** Those inside the window. */
  points: number;
  spans: [number, number][];
}

function insideWindow(limited: LimitedPoints): LimitedPoints {
  const { points, lower, upper } = limited;
  const cut = range(points.length).filter((j) => lower[j] > -Infinity || upper[j] < Infinity);
  if (cut.length === 0) return limited;
  const isInside = (point: number): boolean =>
    cut.every((j) => points[j][point] >= lower[j] && points[j][point] <= upper[j]);
  return pickLimited(limited, indicesWhere(points[0].length, isInside));
}

/**
 * The width over which the events of a crowded value would have to be spread, to be no denser than those beside them.
 * On a channel of whole numbers this is the step.
 */
function grainOf(sorted: Float64Array, events: number): number {
  const least = Math.max(LEAST_CROWD, Math.ceil(CROWDED * events));
  let grain = 0;
  for (let probe = 0; probe < sorted.length; probe += least) {
    const start = bisectLeft(sorted, sorted[probe]);
    const end = bisectRight(sorted, sorted[probe]);
    if (end - start < least) continue;
    const half = Math.ceil((end - start) / 2);
    const below = sorted[probe] - (sorted[start - half] ?? -Infinity);
    const above = (sorted[end - 1 + half] ?? Infinity) - sorted[probe];
    grain = Math.max(grain, Math.min(below, above));
  }
  return grain;
}

/** The piles at the limits are left out of `noise`, whether or not they are to be modelled. */
function unitsOf(
  column: Float64Array,
  sides: Int8Array | null,
): { centre: number; spread: number; noise: number; span: [number, number] } {
  const probes = evenlySpaced(column.length, PROBES);
  const [low, centre, high] = summarise(gather(column, probes), [0.01, 0.5, 0.99]).quantiles;
  const spread = (high - low) / NORMAL_SPAN || summarise(column).deviation || 1;
  const measured = gather(
    column,
    probes.filter((point) => !sides?.[point]),
  ).sort();
  const grain = Math.min(1, grainOf(measured, probes.length) / spread);
  return { centre, spread, span: [low, high], noise: Math.max(LEAST_NOISE, grain ** 2 / 12) };
}

export function fitLimited(
  given: LimitedPoints,
  censored: boolean,
  options: Omit<MixtureOptions, 'noise'>,
): LimitedFit {
  const { points, sides, lower, upper } = insideWindow(given);
  const count = points[0].length;
  const least = Math.max(options.components ?? 1, 2);
  if (count < least) {
    const where = count < given.points[0].length ? ' inside the limits of truncation' : '';
    throw new InputError(
      `there ${count === 1 ? 'is' : 'are'} ${counted(count, 'event')}${where}, and ${least} are needed.`,
    );
  }
  const units = points.map((column, j) => unitsOf(column, sides[j]));
  const scaled = (value: number, j: number): number =>
    value * (1 / units[j].spread) - units[j].centre / units[j].spread;
  const observations = observationsOf({
    points: points.map((column, j) => project([column], [1 / units[j].spread], scaled(0, j))),
    sides: censored ? sides : sides.map(() => null),
    lower: lower.map(scaled),
    upper: upper.map(scaled),
  });
  const fit = fitMixture(observations, { ...options, noise: units.map(({ noise }) => noise) });

  // Equation 3.26.
  const inside = fit.components.map((component) => logShareInside(component, observations));
  const logWeights = fit.components.map(({ weight }, index) => Math.log(weight) - inside[index]);
  const weights = logWeights.map((weight) => Math.exp(Math.max(-700, weight - max(logWeights)!)));
  const measuredIn = (j: number): number =>
    sum(observations.ends, (end, run) =>
      observations.sides[run * points.length + j] === 0 ? end - (observations.ends[run - 1] ?? 0) : 0,
    );
  return {
    ...fit,
    points: count,
    spans: units.map(({ span }) => span),
    logLikelihood: fit.logLikelihood - sum(units, ({ spread }, j) => measuredIn(j) * Math.log(spread)),
    components: fit.components.map(({ weight, mean, covariance }, index) => ({
      weight: weights[index] / sum(weights),
      observedWeight: weight,
      mean: mean.map((value, j) => units[j].centre + value * units[j].spread),
      covariance: covariance.map((row, j) =>
        row.map((value, k) => value * (units[j].spread * units[k].spread)),
      ),
      lost: Math.max(0, -Math.expm1(inside[index])),
    })),
  };
}
