// Reads a cohort's samples, one at a time.
import { cautionOf, type Caution } from '../cytometry/cautions.ts';
import { tubeFailure } from '../cytometry/failed-tube.ts';
import type { Sample } from '../cytometry/sample.ts';
import { about, InputError, prefixed, type ProgressReporter, type Warn } from '../errors.ts';
import { failureOf, findLabels, type Failure } from '../formats/find-samples.ts';
import { loadSample, withCompensation } from '../formats/load-sample.ts';
import { readText } from '../formats/read-text.ts';
import { parseLabels, type Labels } from '../formats/tables/labels.ts';
import { MAX_TABLE_MEGABYTES } from '../formats/tables/table.ts';
import { labelledBy, populationNamed, type GatedSample, type Subset } from '../gating/gated-sample.ts';
import { compensationCautions } from '../gating/sample-cautions.ts';
import { noEvents } from '../kernels/bitset.ts';
import { compensationFor, groupOfAll } from '../session/document.ts';
import { asMemberOf } from '../session/files.ts';
import { folded } from '../words.ts';
import { compensationOfMember, type Cohort, type CohortSample, type Member } from './cohort.ts';
import { underSource } from './gate-sources.ts';
import { underOwnGates } from './session-gates.ts';

/** The member as its file has it. A session has shown its files' warnings already, but every job tells of a failed tube. */
export function readStored({ load }: Pick<Cohort, 'load'>, member: Member, warn: Warn): Sample {
  const stored = member.stored
    ? withCompensation({ ...member.stored, name: member.name }, load.compensation)
    : loadSample(member, load);
  if (member.id === undefined) stored.warnings.forEach((warning) => warn(warning));
  const failure = tubeFailure(stored);
  if (failure) warn(failure.message);
  return stored;
}

/** The member without its populations. In a session it has its group's marker names and compensation. */
export function readMember(cohort: Cohort, member: Member, warn: Warn): Sample {
  const stored = readStored(cohort, member, warn);
  if (member.id === undefined || cohort.gates?.kind !== 'session') return stored;
  const { document } = cohort.gates;
  return asMemberOf(stored, groupOfAll(document, [member.id]), compensationFor(document, member.id));
}

/** The member under the labels that lie beside its file. */
export function labelMember(cohort: Cohort, member: Member, warn: Warn): CohortSample {
  const sample = readMember(cohort, member, warn);
  const path = findLabels(member.path);
  const compensation = compensationOfMember(cohort, member);
  const labels = (): Labels => parseLabels(readText(path, MAX_TABLE_MEGABYTES, prefixed(path, warn)));
  return { ...about(path, () => labelledBy(sample, labels())), compensation };
}

/** Gates a sample, keeps what is said meanwhile as its cautions, and warns of a doubtful compensation. */
export function withCautions(warn: Warn, gate: (note: Warn) => CohortSample): CohortSample {
  const cautions: Caution[] = [];
  const gated = gate((message) => {
    cautions.push(cautionOf('gates', message));
    warn(message);
  });
  for (const { message } of compensationCautions(gated.sample, gated.tree?.gates ?? []))
    if (!gated.sample.warnings.includes(message)) warn(message);
  return { ...gated, cautions };
}

/** The member with its populations. Where `only` one is needed, a session spares the gates that it does not rest on. */
export function gateMember(cohort: Cohort, member: Member, warn: Warn, only?: string): CohortSample {
  const { gates, load } = cohort;
  if (!gates) return labelMember(cohort, member, warn);
  const stored = readStored(cohort, member, warn);
  return withCautions(warn, (note) =>
    member.id !== undefined && gates.kind === 'session'
      ? underOwnGates(gates.document, member.id, stored, load, note, only)
      : underSource(gates, member, stored, load, note),
  );
}

/** What messages call a member. */
export function subjectOf({ id, name, path }: Member): string {
  return id === undefined ? path : name;
}

/** For a job that needs every sample. One that fails stops it, since leaving that out would change the result. */
export function mapMembers<T>(
  cohort: Cohort,
  { warn, report }: ProgressReporter,
  read: (cohort: Cohort, member: Member, warn: Warn) => T,
): T[] {
  if (cohort.failures.length > 0) throw new InputError(cohort.failures[0].message);
  return cohort.members.map((member, index, { length }) => {
    report('Reading', index, length);
    return about(subjectOf(member), () => read(cohort, member, prefixed(subjectOf(member), warn)));
  });
}

/** For a job that treats each sample by itself. One that fails is reported, and stops no other. */
export function tryMembers<T>(
  { members, failures }: Cohort,
  stage: string,
  { warn, report, fail }: ProgressReporter & { fail(failure: Failure): void },
  visit: (member: Member, warn: Warn) => T,
): T[] {
  failures.forEach((failure) => fail(failure));
  return members.flatMap((member, index) => {
    report(stage, index, members.length);
    try {
      return [visit(member, prefixed(subjectOf(member), warn))];
    } catch (error) {
      fail(failureOf(subjectOf(member), error));
      return [];
    }
  });
}

type MemberSubset = Subset & Pick<CohortSample, 'compensation'>;

function subsetIn(
  { sample, compensation, populations, membership }: CohortSample,
  population: string,
): MemberSubset {
  const { id, parent } = populationNamed(populations, population);
  return {
    sample,
    compensation,
    within: membership.get(id),
    parent: parent === null ? undefined : membership.get(parent),
  };
}

/** The member with the events of a population, or whole if none is named. */
export function subsetOfMember(
  cohort: Cohort,
  member: Member,
  population: string | null | undefined,
  warn: Warn,
): MemberSubset {
  return population
    ? subsetIn(gateMember(cohort, member, warn, population), population)
    : { sample: readMember(cohort, member, warn) };
}

/** The same of every member. Labels do not name a population that a sample lacks, so with `mayLack` some may lack it. */
export function subsetsOf(
  cohort: Cohort,
  population: string | null | undefined,
  reporter: ProgressReporter,
  { mayLack = false } = {},
): MemberSubset[] {
  if (!population || !mayLack || cohort.gates)
    return mapMembers(cohort, reporter, (_, member, warn) =>
      subsetOfMember(cohort, member, population, warn),
    );
  const all = mapMembers(cohort, reporter, labelMember);
  const hasIt = ({ populations }: GatedSample): boolean =>
    populations.some(({ name }) => folded(name) === folded(population));
  return all.map((gated, index) =>
    !hasIt(gated) && all.some(hasIt)
      ? { sample: gated.sample, within: noEvents(gated.sample.events) }
      : about(subjectOf(cohort.members[index]), () => subsetIn(gated, population)),
  );
}
