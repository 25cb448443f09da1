import { cohortOfSession, requireSession, sessionOf, type Cohort, type Member } from '../../cohort/cohort.ts';
import { gateMember, readMember, tryMembers } from '../../cohort/read.ts';
import type { Sample } from '../../cytometry/sample.ts';
import { about, InputError, REMEDIES, UsageError } from '../../errors.ts';
import { readText } from '../../formats/read-text.ts';
import { parseStretches } from '../../formats/tables/stretches.ts';
import { MAX_TABLE_MEGABYTES } from '../../formats/tables/table.ts';
import { assessQuality, keptEvents, type Quality, type Stretch } from '../../gating/acquisition/assess.ts';
import { leftOutBy } from '../../gating/time-gate.ts';
import { has, size, type Bitset } from '../../kernels/bitset.ts';
import { chooseAmong, QUALITY_METHODS } from '../../learn/registry.ts';
import { samplesOf, versionId, type Document } from '../../session/document.ts';
import { applyEdit } from '../../session/edits/apply-edit.ts';
import { timeGateOf } from '../../session/edits/time-editors.ts';
import { counted } from '../../words.ts';
import { defineOperation, learningSchema, pathSchema, removeEarlier } from '../operation.ts';
import { qualityRow, qualityTable, stretchTable, type QualityRow } from './tables.ts';

/** A method that learns is taught with this many of a session's samples at most. */
const MARKED_SAMPLES = 20;

export interface SampleQuality extends Quality, QualityRow {
  /** The sample's id, in a session. */
  id?: string;
  /** The stretches that its time gate leaves out. Null where that gate was given some other outline by hand. */
  leftOut: Stretch[] | null;
  leftOutEvents: number;
}

/** Null unless the sample has a time gate of its own. */
function ownStretches(document: Document, sample: string): Stretch[] | null {
  const gate = timeGateOf(document, document.samples[sample].group);
  const version = gate && document.versions[versionId(gate.id, sample)];
  return version ? leftOutBy(version.shape) : null;
}

/** The samples to learn from: those in a table of marks, or else those of the group that have their own time gates. */
function markedIn(cohort: Cohort, marks: string | undefined): { sample: Sample; stretches: Stretch[] }[] {
  const read = (from: Cohort, member: Member): Sample => readMember(from, member, () => {});
  if (marks !== undefined) {
    const names = cohort.members.map(({ name }) => name);
    const taught = about(marks, () => parseStretches(readText(marks, MAX_TABLE_MEGABYTES), names));
    return [...taught].map(([place, stretches]) => ({
      sample: read(cohort, cohort.members[place]),
      stretches,
    }));
  }
  const session = sessionOf(cohort);
  if (!session) throw new UsageError(`this method ${REMEDIES.giveMarks}.`);
  const { document, group } = session;
  const ids = samplesOf(document, group.id)
    .map(({ id }) => id)
    .filter((id) => ownStretches(document, id));
  const marked = cohortOfSession(session, ids.slice(0, MARKED_SAMPLES));
  if (marked.failures.length > 0) throw new InputError(marked.failures[0].message);
  return marked.members.map((member) => ({
    sample: read(marked, member),
    stretches: ownStretches(document, member.id!)!,
  }));
}

function timeGateIn(
  cohort: Cohort,
  member: Member,
  sample: Sample,
): Pick<SampleQuality, 'leftOut' | 'leftOutEvents'> {
  const session = sessionOf(cohort);
  const gate = session && timeGateOf(session.document, session.group.id);
  if (!gate) return { leftOut: [], leftOutEvents: 0 };
  const { tree, membership } = gateMember(
    cohort,
    { ...member, stored: member.stored ?? sample },
    () => {},
    gate.id,
  );
  const leftOut = leftOutBy(tree!.gates.find(({ id }) => id === gate.id)!.shape);
  return { leftOut, leftOutEvents: sample.events - size(membership.get(gate.id)!) };
}

export const quality = defineOperation({
  description: 'Find clogs, bubbles and drift in the acquisition',
  input: learningSchema.pick({ method: true, seed: true }).extend({
    /** For a method that learns: a table of disturbed stretches, with the columns sample, from and to. */
    marks: pathSchema.optional(),
  }),
  reads: ({ marks }) => [marks],
  run(cohort, { method, seed, marks }, context) {
    const choice = chooseAmong(QUALITY_METHODS, method);
    if (marks !== undefined && !choice.method.needsMarks)
      throw new UsageError(`${choice.method.id} does not learn from marks.`);
    const marked = choice.method.needsMarks && cohort.members.length > 0 ? markedIn(cohort, marks) : [];
    const rows = tryMembers(cohort, 'Checking', context, (member, warn): SampleQuality => {
      const file = `${member.name}.quality.csv`;
      removeEarlier(context, file);
      const sample = readMember(cohort, member, warn);
      const found = assessQuality(sample, choice, { marked, seed });
      found.notes.forEach((note) => warn(note));
      context.perEvent?.(member.name, file, 'keep', flagsOf(keptEvents(sample, found), sample.events));
      return { ...found, ...qualityRow(sample, found), ...timeGateIn(cohort, member, sample), id: member.id };
    });
    return { rows };
  },
  tables: {
    'quality.csv': ({ rows }) => (rows.length > 0 ? qualityTable(rows) : null),
    'stretches.csv': ({ rows }) => (rows.length > 0 ? stretchTable(rows) : null),
  },
});

function flagsOf(set: Bitset, events: number): Uint8Array {
  const flags = new Uint8Array(events);
  for (let event = 0; event < events; event++) flags[event] = Number(has(set, event));
  return flags;
}

export const leaveOutSuspects = defineOperation({
  description:
    'Find the suspect stretches of the samples in a session that have no time gate of their own yet',
  input: quality.input,
  async run(cohort, input, context) {
    const { document } = requireSession(cohort);
    const members = cohort.members.filter(({ id }) => !ownStretches(document, id!));
    const { rows } = await quality.run({ ...cohort, members }, input, { ...context, warn() {} });
    const suspect = rows.filter(({ suspects }) => suspects.length > 0);
    const gated = suspect.filter(({ time }) => time !== null);
    context.warn(
      `Stretches were left out of ${gated.length} of ${counted(members.length, 'sample')} without a time gate.`,
    );
    for (const { sample, time } of suspect)
      if (time === null) context.warn(`${sample}: it has suspect stretches, but no times to gate on.`);
    return { rows: gated };
  },
  keep(transaction, { rows }) {
    for (const { id, suspects } of rows)
      applyEdit(transaction, { type: 'leaveOutTimes', sample: id!, stretches: suspects });
    return `Leave suspect stretches out of ${counted(rows.length, 'sample')}`;
  },
});
