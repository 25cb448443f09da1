import { z } from 'zod';
import { gateMember, mapMembers } from '../../cohort/read.ts';
import { evenlySpaced } from '../../math/random.ts';
import { counted } from '../../words.ts';
import { defineOperation, learningSchema } from '../operation.ts';
import { checkReferences, type GateCheck } from './check.ts';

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
