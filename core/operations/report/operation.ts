// A session's reports, as PDFs. Their writers are loaded on first use, since the fonts take a while.
import { z } from 'zod';
import { requireSession, type Cohort, type Member } from '../../cohort/cohort.ts';
import { gateMember, mapMembers, tryMembers } from '../../cohort/read.ts';
import { modelOf, outputsOf } from '../../cytometry/gates/kinds.ts';
import { populationsOf } from '../../cytometry/gates/tree.ts';
import { wellOf } from '../../cytometry/wells.ts';
import { UsageError } from '../../errors.ts';
import { warningsOf, type TubeContents } from '../../report/pdf/contents.ts';
import { statisticsRows } from '../../report/statistics-table.ts';
import { casesOf } from '../../session/cases.ts';
import {
  gatesFor,
  gatesOf,
  samplesOf,
  scalesOfGroup,
  versionId,
  type Document,
} from '../../session/document.ts';
import { digestOf, gatingOf, hashOfCase, worklistOf } from '../../session/sign-off.ts';
import { defineOperation, pathSchema } from '../operation.ts';

function tubeOf(cohort: Cohort, member: Member, document: Document): TubeContents {
  const id = member.id!;
  const { group, details } = document.samples[id];
  const gates = gatesFor(document, id);
  const warnings = new Set(document.files[id].warnings);
  const outcome = gateMember(cohort, member, (warning) => warnings.add(warning));
  const accepted = gates.filter((gate) => document.versions[versionId(gate.id, id)]?.review?.accepted);
  return {
    outcome,
    fileHash: document.files[id].hash,
    warnings: [...warnings],
    layout: document.groups[group].layout ?? {},
    details,
    scales: scalesOfGroup(document.groups[group]),
    colours: new Map(
      gates.flatMap((gate) => outputsOf(gate).map((output, index) => [output.id, gate.colours[index]])),
    ),
    accepted: new Set(accepted.flatMap(outputsOf).map((output) => output.id)),
  };
}

const reportInput = z.object({ to: pathSchema.regex(/\.pdf$/i, 'the name must end in .pdf') });

export const reportCase = defineOperation({
  description: "Write the PDF of a session's case, given its samples",
  input: reportInput,
  async run(cohort, { to }, context) {
    if (cohort.gates?.kind !== 'session')
      throw new UsageError('this works on the samples of a session only.');
    const { document, auditHead = '' } = cohort.gates;
    const tubes = mapMembers(cohort, context, (own, member) => tubeOf(own, member, document));
    const ids = cohort.members.map(({ id }) => id!);
    const own = casesOf(document).find(({ samples }) => samples.map(({ id }) => id).join() === ids.join());
    if (!own) throw new UsageError('these samples are not those of one case.');
    const { comments = [], signature } = document.cases[own.id] ?? {};
    const hash = hashOfCase(document, own);
    const models = new Set(
      ids.flatMap((id) => gatesFor(document, id)).flatMap(({ shape }) => modelOf(shape) ?? []),
    );
    const hashes = {
      'The case as it is now': hash,
      'Gates and compensation': digestOf(ids.map((id) => gatingOf(document, id))),
      ...(models.size > 0 && { Models: [...models].join(' ') }),
      'Audit trail': auditHead,
    };
    context.report('Writing the report');
    const { caseReport } = await import('../../report/pdf/reports.ts');
    const signed = signature ? { ...signature, changed: signature.hash !== hash } : null;
    context.write(to, [await caseReport({ name: own.name, tubes, comments, signature: signed, hashes })]);
    return {};
  },
});

export const reportGroup = defineOperation({
  description: "Write the PDF that sums up a session's group",
  input: reportInput.extend({
    /** The detail whose values are the groups to compare. */
    groupBy: z.string().optional(),
  }),
  async run(cohort, { to, groupBy }, context) {
    const { document, group, auditHead = '', changed = [] } = requireSession(cohort);
    const samples = samplesOf(document, group.id);
    const failures: string[] = [];
    const tubes = tryMembers(
      cohort,
      'Counting',
      { ...context, fail: ({ message }) => failures.push(message) },
      (member) => {
        const tube = tubeOf(cohort, member, document);
        return {
          rows: statisticsRows(tube.outcome),
          warnings: warningsOf(tube).serious.map((warning): [string, string] => [member.name, warning]),
        };
      },
    );

    const statuses = new Map(
      worklistOf(document, (id) => changed.includes(id)).flatMap(({ samples: ids, status }) =>
        ids.map((id) => [id, status]),
      ),
    );
    const ranges = group.layout?.ranges ?? {};
    const { cohortReport } = await import('../../report/pdf/reports.ts');
    const pdf = await cohortReport({
      title: group.name,
      rows: tubes.flatMap(({ rows }) => rows),
      samples: samples.map(({ id, name, details }) => ({
        name,
        details,
        well: wellOf(name, [...details, ...document.files[id].keywords]),
        status: statuses.get(id),
      })),
      ranges: Object.fromEntries(
        populationsOf(gatesOf(document, group.id)).flatMap(({ id, path }) =>
          ranges[id] ? [[path, ranges[id]]] : [],
        ),
      ),
      groupBy,
      warnings: tubes.flatMap(({ warnings }) => warnings),
      failures,
      hashes: {
        'Gates and compensation': digestOf(samples.map(({ id }) => gatingOf(document, id))),
        'Audit trail': auditHead,
      },
    });
    context.write(to, [pdf]);
    return {};
  },
});
