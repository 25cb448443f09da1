import { sort } from 'd3-array';
import { z } from 'zod';
import { gateMember, mapMembers } from '../../cohort/read.ts';
import type { GatedSample } from '../../gating/gated-sample.ts';
import { FEW_EVENTS } from '../../gating/models/events/review.ts';
import { consensusOf } from '../../learn/methods/gate/margin/suspects.ts';
import { evenlySpaced } from '../../math/random.ts';
import { counted } from '../../words.ts';
import { defineOperation, learningSchema } from '../operation.ts';
import { trainingSetOf, type TrainOptions } from '../train/learn-events.ts';

/** A gate needs a look if its suspect events are this share of it. */
const NOTABLE = 0.1;

// "Check my references": where the references' own gates contradict the rest.

export interface GateCheck {
  /** Its place among the references. */
  reference: number;
  population: string;
  path: string;
  count: number;
  /** Events in the gate that look like those outside it. */
  intruders: Uint32Array;
  /** Events outside the gate that look like those inside it. */
  missed: Uint32Array;
  /** Both kinds, as a share of the gate together with what it missed. */
  disagreement: number;
  needsLook: boolean;
}

/** Each population of each reference, the most suspect first. */
function checkReferences(references: readonly GatedSample[], options: TrainOptions = {}): GateCheck[] {
  const { classes, labelled } = trainingSetOf(references, options);
  const checks = consensusOf(labelled, classes.count, options.seed ?? 1).flatMap((agreed, reference) => {
    const { labels, events } = labelled[reference];
    const sizes = new Uint32Array(classes.count);
    const suspects: number[] = [];
    labels.forEach((label, point) => {
      sizes[label]++;
      if (label !== agreed[point]) suspects.push(point);
    });
    return classes.populations.map(({ id, path, classes: own }): GateCheck => {
      const inside = new Set(own);
      const moving = (from: Uint16Array, to: Uint16Array): Uint32Array =>
        Uint32Array.from(
          suspects.filter((point) => inside.has(from[point]) && !inside.has(to[point])),
          (point) => events?.[point] ?? point,
        );
      const intruders = moving(labels, agreed);
      const missed = moving(agreed, labels);
      const count = own.reduce((total, label) => total + sizes[label], 0);
      const wrong = intruders.length + missed.length;
      const disagreement = wrong / Math.max(1, count + missed.length);
      const needsLook = disagreement >= NOTABLE && wrong >= FEW_EVENTS;
      return { reference, population: id, path, count, intruders, missed, disagreement, needsLook };
    });
  });
  return sort(
    checks,
    ({ needsLook }) => -needsLook,
    ({ disagreement }) => -disagreement,
  );
}

/** Some events of a sample, by their places in it from 0. */
interface Listed {
  count: number;
  events: number[];
}

export interface Check extends Omit<GateCheck, 'reference' | 'intruders' | 'missed'> {
  sample: string;
  /** The sample's id, in a session. */
  id?: string;
  intruders: Listed;
  missed: Listed;
}

export const check = defineOperation({
  description: 'Find the gates and events of references that disagree with the rest',
  input: learningSchema.omit({ method: true }).extend({
    /** Lists at most this many suspect events of each kind in each gate. */
    listed: z.int().min(0).optional(),
  }),
  run(cohort, { listed: most = Infinity, ...options }, context) {
    const references = mapMembers(cohort, context, gateMember);
    context.report(`Checking ${counted(references.length, 'reference')}`);
    const listOf = (events: Uint32Array): Listed => ({
      count: events.length,
      events: Array.from(evenlySpaced(events.length, most), (place) => events[place]),
    });
    const checks = checkReferences(references, { ...options, warn: context.warn }).map(
      ({ reference, intruders, missed, ...rest }): Check => {
        const { name, id } = cohort.members[reference];
        return { ...rest, sample: name, id, intruders: listOf(intruders), missed: listOf(missed) };
      },
    );
    return { checks };
  },
  tables: {
    'references.csv': ({ checks }) => [
      ['sample', 'path', 'count', 'suspect_inside', 'suspect_outside', 'percent_disagreeing', 'needs_review'],
      ...checks.map(({ sample, path, count, intruders, missed, disagreement, needsLook }) => [
        sample,
        path,
        count,
        intruders.count,
        missed.count,
        100 * disagreement,
        needsLook,
      ]),
    ],
    'suspects.csv': ({ checks }) => [
      ['sample', 'path', 'event', 'gated'],
      ...checks.flatMap(({ sample, path, intruders, missed }) =>
        Object.entries({ inside: intruders, outside: missed }).flatMap(([side, { events }]) =>
          events.map((event) => [sample, path, event + 1, side]),
        ),
      ),
    ],
  },
});
