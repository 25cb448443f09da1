import { isDeepStrictEqual } from 'node:util';
import { extent } from 'd3-array';
import { about, type Warn } from '../../errors.ts';
import type { Compensation } from '../../formats/load-sample.ts';
import { chooseFeatures, readFeatures, type Readings } from '../../gating/features.ts';
import type { GatedSample } from '../../gating/gated-sample.ts';
import type { Matching } from '../../gating/match-channels.ts';
import type { EventModel } from '../../gating/models/events/model.ts';
import { positionOf } from '../../gating/models/events/review.ts';
import { headerOf } from '../../gating/models/format.ts';
import { leftOutBy } from '../../gating/time-gate.ts';
import { has } from '../../kernels/bitset.ts';
import { withFitNotes } from '../../learn/fit-notes.ts';
import type { LabelledPoints, MethodChoice } from '../../learn/method.ts';
import { countOf, pick } from '../../learn/points.ts';
import { seeded } from '../../learn/registry.ts';
import { indicesWhere } from '../../learn/solvers/mixture/observations.ts';
import { classesOf, type Classes } from './classes.ts';

export interface TrainOptions {
  channels?: readonly string[];
  /** Takes values in the file's own units, and not on scales that suit them. */
  unscaled?: boolean;
  /** What the references were loaded with. */
  compensation?: Compensation;
  matching?: Matching;
  /** For a method that has one, in place of its `seed` parameter. */
  seed?: number;
  warn?: Warn;
}

/** What new samples are to be compensated with. */
export function compensationOf(
  references: readonly Pick<GatedSample, 'sample' | 'compensation'>[],
  options: TrainOptions,
): Compensation {
  const compensation = options.compensation ?? references[0].compensation ?? 'file';
  if (
    references.some((reference) => !isDeepStrictEqual(reference.compensation ?? compensation, compensation))
  ) {
    options.warn?.(
      `The references are compensated differently. New samples will be compensated like ${references[0].sample.name}.`,
    );
  }
  return compensation;
}

/** References as a method sees them. */
export interface TrainingSet extends Pick<EventModel, 'features' | 'matrices'> {
  classes: Classes;
  /** Each with its points' places in the sample, unless all events are there. */
  labelled: (LabelledPoints & Readings)[];
}

/** What a time gate leaves out is no example of anything. */
function steadyOnly({ points, events }: Readings, { tree, membership }: GatedSample): Readings {
  const gate = tree?.gates.find(({ shape }) => leftOutBy(shape)?.length);
  if (!gate) return { points, events };
  const steady = membership.get(gate.id)!;
  const kept = indicesWhere(countOf(points), (point) => has(steady, events?.[point] ?? point));
  return { points: pick(points, kept), events: events ? kept.map((point) => events[point]) : kept };
}

export function trainingSetOf(
  references: readonly GatedSample[],
  { channels, matching = 'markers', warn }: TrainOptions,
): TrainingSet {
  const matrices = Object.fromEntries(references.flatMap(({ tree }) => Object.entries(tree?.matrices ?? {})));
  const classes = classesOf(references);
  const features = chooseFeatures(references, matrices, matching, channels);
  const labelled = references.map((reference, index) => {
    const { sample } = reference;
    const note: Warn = (message) => warn?.(`${sample.name}: ${message}`);
    const readings = about(sample.name, () => readFeatures(sample, features, matrices, matching, note));
    const { points, events } = steadyOnly(readings, reference);
    const labels = classes.labels[index];
    return { points, events, labels: events ? Uint16Array.from(events, (event) => labels[event]) : labels };
  });
  return { features, matrices, classes, labelled };
}

export function learnEvents(
  references: readonly GatedSample[],
  choice: MethodChoice,
  options: TrainOptions = {},
): EventModel {
  const { warn } = options;
  const { method } = choice;
  const parameters = seeded(choice.parameters, options.seed);
  const compensation = compensationOf(references, options);
  const { features, matrices, classes, labelled } = trainingSetOf(references, options);
  const populations = classes.populations.map((population) => {
    const positions = labelled
      .map((reference) => positionOf(reference, population.classes))
      .filter((position) => position !== null);
    if (population.classes.length === 0)
      warn?.(`${population.path} is empty in every reference, so it cannot be learned.`);
    const seenAt = features.map(
      (_, feature) => extent(positions, (position) => position[feature]) as [number, number],
    );
    return { ...population, seenAt: positions.length > 0 ? seenAt : null };
  });
  return {
    ...headerOf('events'),
    method: method.id,
    parameters,
    references: references.map(({ sample }) => sample.name),
    compensation,
    matrices,
    features,
    classes: classes.count,
    populations,
    learned: withFitNotes(choice, warn, () => method.fit(labelled, classes.count, parameters)),
  };
}
