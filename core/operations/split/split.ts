import { extent, range, sort } from 'd3-array';
import { InputError } from '../../errors.ts';
import { featureTitle, type Feature } from '../../gating/features.ts';
import type { Subset } from '../../gating/gated-sample.ts';
import type { EventModel } from '../../gating/models/events/model.ts';
import { withFitNotes } from '../../learn/fit-notes.ts';
import type { MethodChoice, SplitMethod } from '../../learn/method.ts';
import { byClass, centreOf, countOf } from '../../learn/points.ts';
import { seeded } from '../../learn/registry.ts';
import { decideOn } from '../../learn/solvers/margin/surface.ts';
import { distinctNames } from '../../words.ts';
import type { TrainOptions } from '../train/learn-events.ts';
import { featureSampleOf, surfaceModel } from '../train/surface-model.ts';

export const MAX_PARTS = 12;
const EVENTS = 200_000;
/** Above this share of the lower peak's density, a dip is no gap. */
const SHALLOW = 0.7;
const NAMED_FEATURES = 2;

export interface Parted {
  model: EventModel;
  /** Of each part, on the model's features. */
  centres: number[][];
}

/** Each part by the markers on which the parts differ most, as in "CD4 high CD8 low". */
function namesOf(centres: readonly number[][], features: readonly Feature[]): string[] {
  const spans = features.map((_, k) => extent(centres, (centre) => centre[k]) as [number, number]);
  const widths = spans.map(([low, high]) => high - low);
  const telling = sort(range(features.length), (k) => -widths[k])
    .filter((k, _, [first]) => widths[k] >= widths[first] / 2)
    .slice(0, Math.max(NAMED_FEATURES, Math.ceil(Math.log2(centres.length))));
  const levelOf = (centre: number[], k: number): string =>
    ['low', 'mid', 'high'][Math.round((2 * (centre[k] - spans[k][0])) / (widths[k] || 1))];
  return distinctNames(
    centres.map((centre) =>
      telling.map((k) => `${featureTitle(features[k])} ${levelOf(centre, k)}`).join(' '),
    ),
  );
}

/** Cuts the sources' events into parts, the largest first. */
export function split(
  sources: readonly Subset[],
  count: number,
  choice: MethodChoice<SplitMethod>,
  options: TrainOptions = {},
): Parted {
  if (count < 2 || count > MAX_PARTS) throw new InputError(`a split makes 2 to ${MAX_PARTS} parts.`);
  const sampled = featureSampleOf(sources, EVENTS, options);
  const { method } = choice;
  const parameters = seeded(choice.parameters, options.seed);
  const { surface, gap } = withFitNotes(choice, options.warn, () =>
    method.fit(sampled.points, count, parameters),
  );
  const parts = byClass({ points: sampled.points, labels: decideOn(surface, sampled.points).labels }, count);
  if (parts.some((part) => countOf(part) === 0))
    throw new InputError(`the events do not fall into ${count} parts.`);
  if (gap > SHALLOW)
    options.warn?.(
      `${count === 2 ? 'The parts have' : 'Some parts have'} no clear gap between them, so their sizes say little. Look at them before you count them.`,
    );
  const order = sort(range(count), (label) => -countOf(parts[label]));
  const centres = order.map((label) => centreOf(parts[label]));
  const ordered = { ...surface, weights: order.map((label) => surface.weights[label]) };
  return {
    model: surfaceModel(
      { method, parameters },
      sampled,
      ordered,
      namesOf(centres, sampled.features),
      options,
    ),
    centres,
  };
}
