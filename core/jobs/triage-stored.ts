// A session's samples through triage, on a worker's thread.
import { describeCohort, type DescribeOptions } from '../operations/triage/describe-cohort.ts';
import type { Frame } from '../operations/triage/frame.ts';
import { type Triage, triage, type TriageOptions } from '../operations/triage/score-samples.ts';
import { memberOf, type StoredMember } from './cohort-members.ts';

export interface StoredCohort extends TriageOptions {
  members: StoredMember[];
  known: (string | undefined)[];
}

export function triageStored(
  { members, known, ...options }: StoredCohort,
  voice: Required<Pick<DescribeOptions, 'warn' | 'report'>>,
): Triage & { frame: Frame } {
  const table = describeCohort(members.map(memberOf), voice);
  for (const { message } of table.failures) voice.warn(message);
  const frame = { channels: table.channels, centres: table.centres };
  return { ...triage(table, known, { ...options, report: voice.report }), frame };
}
