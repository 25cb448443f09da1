// The markers that set a population apart from the rest of its parent.
import { range, shuffler, sum } from 'd3-array';
import { channelsOf } from '../../cytometry/dimension.ts';
import type { Sample } from '../../cytometry/sample.ts';
import { eventsAt } from '../../cytometry/values.ts';
import { about, InputError } from '../../errors.ts';
import { featureTitle } from '../../gating/features.ts';
import type { Subset } from '../../gating/gated-sample.ts';
import { allEvents, members, size, subtract, type Bitset } from '../../kernels/bitset.ts';
import type { MarkerMethod, MethodChoice } from '../../learn/method.ts';
import { countOf, joined, pick, thinnedTo } from '../../learn/points.ts';
import { seededRandom } from '../../math/random.ts';
import { counted, distinctNames } from '../../words.ts';
import { featureSampleOf, type FeatureSample } from '../train/surface-model.ts';
import { bestPlots, type Side } from './best-plots.ts';
import { weighMarkers, type MarkerOptions, type MarkerReport } from './report.ts';

const SUBSAMPLES = 8;
const LEAST_EVENTS = 20;
const FEW_EVENTS = 200;
const SCALED_EVENTS = 20_000;
/** The rest needs more, since a small share of it can swamp a rare population. */
const POOLED_EVENTS = { inside: 10_000, outside: 60_000 };

function requireEnough(count: number, side: string): void {
  if (count < LEAST_EVENTS)
    throw new InputError(
      `${side} has ${counted(count, 'event')}, and it takes ${LEAST_EVENTS} to compare markers.`,
    );
}

/** In random order. Each sample gives in proportion to its events. */
function sideOf(
  sampled: FeatureSample,
  samples: readonly Sample[],
  sets: readonly Bitset[],
  most: number,
  seed: number,
): Side {
  const total = sum(sets, size);
  const parts = samples.map((sample, index) => {
    const events = members(sets[index]);
    return eventsAt(sample, events, Math.ceil((most * events.length) / total));
  });
  const points = joined(
    parts.filter(({ events }) => events > 0).map((part) => about(part.name, () => sampled.read(part))),
  );
  requireEnough(countOf(points), 'among the events that have a value on every channel, one side');
  return {
    points: pick(points, shuffler(seededRandom(seed))(range(countOf(points)))),
    weight: total / sum(parts, ({ events }) => events),
  };
}

export function markersOfPopulation(
  sources: readonly Subset[],
  choice: MethodChoice<MarkerMethod>,
  options: MarkerOptions = {},
): MarkerReport {
  const { channels, matching, seed = 1, warn } = options;
  const samples = sources.map(({ sample }) => sample);
  const own = sources.map(({ within }) => within!);
  const rest = sources.map(({ sample, within, parent = allEvents(sample.events) }) =>
    subtract(parent.slice(), within!),
  );
  const inside = sum(own, size);
  const outside = sum(rest, size);
  requireEnough(inside, 'the population');
  requireEnough(outside, 'the rest of its parent');
  if (Math.min(inside, outside) < FEW_EVENTS)
    warn?.(`One side has only ${counted(Math.min(inside, outside), 'event')}, so these figures are rough.`);

  const parents = sources.map(({ sample, parent }) => ({ sample, within: parent }));
  const sampled = featureSampleOf(parents, SCALED_EVENTS, { channels, matching });
  const sides = [
    sideOf(sampled, samples, own, POOLED_EVENTS.inside, seed),
    sideOf(sampled, samples, rest, POOLED_EVENTS.outside, seed),
  ];
  const halves = sides.map(({ points }) => thinnedTo(points, POOLED_EVENTS.inside));
  const y = new Int8Array(sum(halves, countOf)).fill(-1).fill(1, 0, countOf(halves[0]));
  const names = distinctNames(sampled.features.map(featureTitle));
  const features = names.map((marker) => ({ marker, where: null }));
  const weighed = weighMarkers({ points: joined(halves), y }, features, choice, SUBSAMPLES, options);

  const plots = bestPlots(sides[0], sides[1]).map(({ pair, ...scores }) => ({
    axes: pair.map((l) => ({ channel: channelsOf(sampled.features[l].dimension)[0], name: names[l] })),
    ...scores,
  }));
  return { ...weighed, unit: 'event', inside, outside, plots };
}
