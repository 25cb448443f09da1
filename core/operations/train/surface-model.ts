// What gating by example and splitting share: a population is read as points, and a surface over them becomes a model.
import { sum } from 'd3-array';
import type { Sample } from '../../cytometry/sample.ts';
import { eventsAt } from '../../cytometry/values.ts';
import { InputError } from '../../errors.ts';
import { chooseFeatures, readFeatures, type Feature } from '../../gating/features.ts';
import type { Subset } from '../../gating/gated-sample.ts';
import type { EventModel } from '../../gating/models/events/model.ts';
import { positionOf } from '../../gating/models/events/review.ts';
import { headerOf } from '../../gating/models/format.ts';
import { allEvents, members, size } from '../../kernels/bitset.ts';
import type { Method, MethodChoice, Points, Surface } from '../../learn/method.ts';
import { countOf, joined } from '../../learn/points.ts';
import { decideOn } from '../../learn/solvers/margin/surface.ts';
import { counted } from '../../words.ts';
import type { TrainOptions } from './learn-events.ts';

const LEAST_EVENTS = 10;

/** An even sample of some populations, on features that are centred and scaled within them. */
export interface FeatureSample {
  samples: string[];
  features: Feature[];
  points: Points;
  /** Other events on the same features. */
  read(sample: Sample): Points;
}

export function featureSampleOf(
  sources: readonly Subset[],
  most: number,
  options: TrainOptions,
): FeatureSample {
  const { channels, matching = 'markers' } = options;
  const sets = sources.map(({ sample, within = allEvents(sample.events) }) => within);
  const total = sum(sets, size);
  const probes = sources.map(({ sample }, index) => ({
    sample: eventsAt(
      sample,
      members(sets[index]),
      Math.ceil((most * size(sets[index])) / Math.max(1, total)),
    ),
  }));
  const tooFew = (count: number): InputError =>
    new InputError(
      `there ${count === 1 ? 'is' : 'are'} ${counted(count, 'event')} to work on, and it takes ${LEAST_EVENTS}.`,
    );
  if (total < LEAST_EVENTS) throw tooFew(total);
  const features = chooseFeatures(probes, {}, matching, channels, options.unscaled);
  const read = (sample: Sample): Points => readFeatures(sample, features, {}, matching, () => {}).points;
  const points = joined(probes.map(({ sample }) => read(sample)));
  if (countOf(points) < LEAST_EVENTS) throw tooFew(countOf(points));
  return { samples: sources.map(({ sample }) => sample.name), features, points, read };
}

/** The median of each feature in each class of the surface, or null where it has too few points. */
function positionsOn(surface: Surface, { points }: FeatureSample): (number[] | null)[] {
  const { labels } = decideOn(surface, points);
  return surface.weights.map((_, label) => positionOf({ points, labels }, [label]));
}

/** Each class that has a name becomes a population. */
export function surfaceModel(
  { method, parameters }: Pick<MethodChoice<Method>, 'method' | 'parameters'>,
  sampled: FeatureSample,
  surface: Surface,
  names: readonly (string | null)[],
  { compensation = 'file' }: TrainOptions,
): EventModel {
  const positions = positionsOn(surface, sampled);
  const populations = names.flatMap((name, label) => {
    const seenAt = positions[label]?.map((value): [number, number] => [value, value]) ?? null;
    return name === null
      ? []
      : [{ id: String(label), name, parent: null, path: name, classes: [label], seenAt }];
  });
  return {
    ...headerOf('events'),
    method: method.id,
    parameters,
    references: sampled.samples,
    compensation,
    matrices: {},
    features: sampled.features,
    classes: surface.weights.length,
    populations,
    learned: surface,
  };
}
