import type { Sample } from '../../cytometry/sample.ts';
import { eventsAt } from '../../cytometry/values.ts';
import { InputError } from '../../errors.ts';
import type { Subset } from '../../gating/gated-sample.ts';
import type { EventModel } from '../../gating/models/events/model.ts';
import { withFitNotes } from '../../learn/fit-notes.ts';
import type { MethodChoice, Points, RefineMethod } from '../../learn/method.ts';
import { countOf, joined } from '../../learn/points.ts';
import { seeded } from '../../learn/registry.ts';
import { quoted } from '../../words.ts';
import type { TrainOptions } from '../train/learn-events.ts';
import { featureSampleOf, surfaceModel } from '../train/surface-model.ts';

const UNMARKED_EVENTS = 20_000;
const MARKED_EVENTS = 2000;
const MAX_KINDS = 30;

export interface Picked {
  sample: Sample;
  events: Uint32Array;
}

export interface MarkedEvents {
  /** One without a name is for the events that belong to none of the others. */
  kinds: { name: string | null; picked: Picked[] }[];
  links: { same: boolean; groups: [Picked, Picked] }[];
}

/** A model of the populations that the examples stand for, fitted to the source's unmarked events too. */
export function learnFromExamples(
  source: Subset,
  { kinds, links }: MarkedEvents,
  choice: MethodChoice<RefineMethod>,
  options: TrainOptions = {},
): EventModel {
  if (kinds.length < 2)
    throw new InputError('there must be examples of two kinds: some events inside, and some outside.');
  if (kinds.length > MAX_KINDS) throw new InputError(`there may be ${MAX_KINDS} kinds of example at most.`);
  const sampled = featureSampleOf([source], UNMARKED_EVENTS, options);
  // Each stroke gets an equal share, or a broad one would drown a small correction.
  const read = (picked: readonly Picked[]): Points =>
    joined(
      picked.map(({ sample, events }) =>
        sampled.read(eventsAt(sample, events, Math.ceil(MARKED_EVENTS / picked.length))),
      ),
    );
  const marked = kinds.map(({ name, picked }) => {
    const points = picked.length > 0 ? read(picked) : null;
    if (points && countOf(points) > 0) return points;
    throw new InputError(
      `no event with a value on every channel is marked as ${name === null ? 'outside' : quoted(name)}.`,
    );
  });
  const linked = links
    .map(({ same, groups: [first, second] }) => ({
      same,
      groups: [read([first]), read([second])] as [Points, Points],
    }))
    .filter(({ groups }) => groups.every((group) => countOf(group) > 0));
  const { method } = choice;
  const parameters = seeded(choice.parameters, options.seed);
  const surface = withFitNotes(choice, options.warn, () =>
    method.fit({ marked, unmarked: sampled.points, links: linked }, parameters),
  );
  return surfaceModel(
    { method, parameters },
    sampled,
    surface,
    kinds.map(({ name }) => name),
    options,
  );
}
