// A cohort as triage and the markers of a class see it.
import { z } from 'zod';
import { requireSession, sessionOf, type Cohort } from '../../cohort/cohort.ts';
import { gateMember, readMember } from '../../cohort/read.ts';
import { InputError, UsageError } from '../../errors.ts';
import { readClasses } from '../../formats/tables/classes.ts';
import { detailOf } from '../../session/cases.ts';
import { gatesOf } from '../../session/document.ts';
import { pathSchema, type OperationContext } from '../operation.ts';
import type { SampleReader } from './describe-cohort.ts';

/** The samples' known classes are in a table with the columns sample and class, or else in a detail of a session. */
export const classesSchema = z.object({
  classes: pathSchema.optional(),
  detail: z.string().optional(),
  /** Describes each sample by its gates, and not by clusters. The default is to use gates where there are any. */
  byGates: z.boolean().optional(),
});

export async function classedSamples(
  cohort: Cohort,
  { classes, detail, byGates }: z.output<typeof classesSchema>,
  context: OperationContext,
): Promise<{ readers: SampleReader[]; known: (string | undefined)[]; isGated: boolean }> {
  if ((classes === undefined) === (detail === undefined))
    throw new UsageError('give either a table of classes or a detail.');
  cohort.failures.forEach((failure) => context.fail(failure));
  if (cohort.members.length === 0) throw new InputError('there is no sample to compare.');
  const session = classes === undefined ? requireSession(cohort) : sessionOf(cohort);
  const hasGates = session ? gatesOf(session.document, session.group.id).length > 0 : cohort.gates !== null;
  if (byGates && !hasGates) throw new InputError('the group has no gates.');
  const isGated = byGates ?? hasGates;
  const names = cohort.members.map(({ name }) => name);
  return {
    readers: cohort.members.map((member) => ({
      name: member.name,
      path: member.path,
      read: (warn) =>
        isGated ? gateMember(cohort, member, warn) : { sample: readMember(cohort, member, warn) },
    })),
    known:
      classes === undefined
        ? cohort.members.map(({ id }) => detailOf(session!.document.samples[id!], detail!))
        : await readClasses(classes, names, context.warn),
    isGated,
  };
}
