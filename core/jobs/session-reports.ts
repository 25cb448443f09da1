// What a session has to say in a report.
import { outputsOf, populationsOf } from '../cytometry/gates/tree.ts';
import { wellOf } from '../cytometry/wells.ts';
import { about } from '../errors.ts';
import { failureOf } from '../formats/find-samples.ts';
import { gatedBy } from '../gating/models/scorer.ts';
import type { CaseContents, CohortContents, TubeContents } from '../report/pdf/contents.ts';
import { statisticsRows, type StatisticsRow } from '../report/statistics-table.ts';
import {
  gatesFor,
  gatesOf,
  reviewsFor,
  samplesOf,
  treeFor,
  versionId,
  type Document,
} from '../session/document.ts';
import { requireCase } from '../session/edits/case-editors.ts';
import { digestOf, gatingOf, hashOfCase, worklistOf } from '../session/sign-off.ts';
import type { EngineContext } from '../session/workplace.ts';
import { scalesIn } from './discover-in-group.ts';
import { forEachWithProgress, type Progress } from './progress.ts';

function tubeOf({ samples }: EngineContext, document: Document, id: string): TubeContents {
  const { group, details } = document.samples[id];
  const file = document.files[id];
  const gates = gatesFor(document, id);
  const warnings = new Set(file.warnings);
  const gated = gatedBy(samples.get(id), treeFor(document, id), (warning) => warnings.add(warning));
  const accepted = gates.filter((gate) => document.versions[versionId(gate.id, id)]?.review?.accepted);
  return {
    outcome: { ...gated, reviews: reviewsFor(document, id) },
    fileHash: file.hash,
    warnings: [...warnings],
    layout: document.groups[group].layout ?? {},
    details,
    scales: scalesIn(document, group),
    colours: new Map(
      gates.flatMap((gate) => outputsOf(gate).map((output, index) => [output.id, gate.colours[index]])),
    ),
    accepted: new Set(accepted.flatMap(outputsOf).map((output) => output.id)),
  };
}

export function caseContents(context: EngineContext, id: string): CaseContents {
  const { document } = context.session;
  const own = requireCase(document, id);
  const [{ comments = [], signature } = {}, hash] = [document.cases[id], hashOfCase(document, own)];
  const models = own.samples
    .flatMap((sample) => gatesFor(document, sample.id))
    .flatMap(({ shape }) => (shape.kind === 'modelled' ? shape.model : []));
  return {
    name: own.name,
    tubes: own.samples.map((sample) => about(sample.name, () => tubeOf(context, document, sample.id))),
    comments,
    signature: signature ? { ...signature, changed: signature.hash !== hash } : null,
    hashes: {
      'The case as it is now': hash,
      'Gates and compensation': digestOf(own.samples.map((sample) => gatingOf(document, sample.id))),
      ...(models.length > 0 && { Models: [...new Set(models)].join(' ') }),
      'Audit trail': context.session.auditHead(),
    },
  };
}

export async function cohortContents(
  context: EngineContext,
  group: string,
  groupBy: string | undefined,
  progress: Progress,
): Promise<CohortContents> {
  const { document } = context.session;
  const members = samplesOf(document, group);
  const { name: title, layout } = document.groups[group];
  const rows: StatisticsRow[] = [];
  const warnings: [string, string][] = [];
  const failures: string[] = [];
  await forEachWithProgress(members, 'Counting', progress, ({ id, name }) => {
    try {
      const tube = tubeOf(context, document, id);
      rows.push(...statisticsRows(tube.outcome));
      warnings.push(...tube.warnings.map((warning): [string, string] => [name, warning]));
    } catch (error) {
      failures.push(failureOf(name, error).message);
    }
  });
  // One report must not mix the counts from before and after an edit.
  if (context.session.document !== document) return cohortContents(context, group, groupBy, progress);
  const cases = worklistOf(document, (id) => context.samples.problems.get(id) === 'changed');
  const statuses = new Map(cases.flatMap(({ samples, status }) => samples.map((id) => [id, status])));
  const ranged = populationsOf(gatesOf(document, group)).filter(({ id }) => layout?.ranges?.[id]);
  return {
    title,
    rows,
    samples: members.map(({ id, name, details }) => ({
      name,
      details,
      well: wellOf(name, [...details, ...document.files[id].keywords]),
      status: statuses.get(id),
    })),
    ranges: Object.fromEntries(ranged.map(({ id, path }) => [path, layout!.ranges![id]])),
    groupBy,
    warnings,
    failures,
    hashes: {
      'Gates and compensation': digestOf(members.map(({ id }) => gatingOf(document, id))),
      'Audit trail': context.session.auditHead(),
    },
  };
}
