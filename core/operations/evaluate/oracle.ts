import type { Membership } from '../../cytometry/gates/membership.ts';
import { subsetOf } from '../../cytometry/values.ts';
import type { GatedSample } from '../../gating/gated-sample.ts';
import { applyModel } from '../../gating/models/events/classify.ts';
import {
  allEvents,
  eventsWhere,
  has,
  intersect,
  members,
  noEvents,
  subtract,
  type Bitset,
} from '../../kernels/bitset.ts';
import { FOLDS } from '../../learn/folds.ts';
import { chooseMethod } from '../../learn/registry.ts';
import { seededRandom } from '../../math/random.ts';
import { learnEvents, type TrainOptions } from '../train/learn-events.ts';

export const ORACLE = 'oracle';

function partOf(reference: GatedSample, part: Bitset): GatedSample {
  const events = members(part);
  const membership = [...reference.membership].map(
    ([id, set]) => [id, eventsWhere(events.length, (index) => has(set, events[index]))] as const,
  );
  return { ...reference, sample: subsetOf(reference.sample, part), membership: new Map(membership) };
}

/** What planes can do when given the sample's own labels. No event is gated by planes that have seen it. */
export function gateByOwnLabels(reference: GatedSample, options: TrainOptions, seed: number): Membership {
  const { sample, populations } = reference;
  const random = seededRandom(seed);
  const folds = Uint8Array.from({ length: sample.events }, () => random() * FOLDS);
  const result: Membership = new Map(populations.map(({ id }) => [id, noEvents(sample.events)]));
  for (let fold = 0; fold < FOLDS; fold++) {
    const held = eventsWhere(sample.events, (event) => folds[event] === fold);
    const model = learnEvents(
      [partOf(reference, subtract(allEvents(sample.events), held))],
      chooseMethod('pooled-linear'),
      options,
    );
    for (const [id, found] of applyModel(model, sample).membership) {
      intersect(found, held);
      result.set(
        id,
        result.get(id)!.map((word, index) => word | found[index]),
      );
    }
  }
  return result;
}
