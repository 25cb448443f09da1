import { join } from 'node:path';
import { z } from 'zod';
import { cohortOfSession, compensationOfMember, requireSession } from '../../cohort/cohort.ts';
import { mapMembers, readMember, subjectOf, subsetsOf } from '../../cohort/read.ts';
import type { ShapeOf } from '../../cytometry/gates/gate.ts';
import type { Sample } from '../../cytometry/sample.ts';
import { about, prefixed, UsageError, type Warn } from '../../errors.ts';
import { findLabels } from '../../formats/find-samples.ts';
import { refuseToOverwrite } from '../../formats/inputs.ts';
import { readText } from '../../formats/read-text.ts';
import { formatLabels, UNGATED } from '../../formats/tables/labels.ts';
import { parseLinks, parseMarks } from '../../formats/tables/marks.ts';
import { MAX_TABLE_MEGABYTES } from '../../formats/tables/table.ts';
import { treeOf } from '../../gating/models/events/as-gates.ts';
import { classify } from '../../gating/models/events/classify.ts';
import { formatModel } from '../../gating/models/model.ts';
import { allEvents } from '../../kernels/bitset.ts';
import { indicesByClass } from '../../learn/points.ts';
import { chooseAmong, REFINE_METHODS } from '../../learn/registry.ts';
import { gatesFor, versionId } from '../../session/document.ts';
import { applyEdit } from '../../session/edits/apply-edit.ts';
import { putModel } from '../../session/edits/graft.ts';
import { idSchema } from '../../session/records.ts';
import { defineOperation, learningSchema, pathSchema } from '../operation.ts';
import { learnFromExamples, type Picked, type MarkedEvents } from './learn-from-examples.ts';
import { examplesUnder, MAX_STROKES, strokeSchema } from './strokes.ts';

function readTable<T>(path: string, parse: (text: string, note: Warn) => T, warn: Warn): T {
  const note = prefixed(path, warn);
  return about(path, () => parse(readText(path, MAX_TABLE_MEGABYTES, note), note));
}

function examplesInTables(
  sample: Sample,
  labels: string,
  links: string | undefined,
  warn: Warn,
): MarkedEvents {
  const one = (event: number): Picked => ({ sample, events: Uint32Array.of(event) });
  const marks = readTable(labels, (text, note) => parseMarks(text, sample.events, note), warn);
  if (marks.length < 2)
    throw new UsageError(`${labels} marks one population only. Mark some events outside it as "${UNGATED}".`);
  const pairs = links === undefined ? [] : readTable(links, (text) => parseLinks(text, sample.events), warn);
  return {
    kinds: marks
      .sort((a, b) => Number(a.name === UNGATED) - Number(b.name === UNGATED))
      .map(({ name, events }) => ({ name: name === UNGATED ? null : name, picked: [{ sample, events }] })),
    links: pairs.map(({ same, events: [first, second] }) => ({ same, groups: [one(first), one(second)] })),
  };
}

export const refine = defineOperation({
  description: 'Label every event of a sample from a few that are marked in a table',
  input: learningSchema.omit({ matching: true }).extend({
    /** A column "population" that is mostly empty. The default is the file of labels beside the sample. */
    labels: pathSchema.optional(),
    /** Pairs of events that are the same or different. */
    links: pathSchema.optional(),
  }),
  reads: ({ labels, links }) => [labels, links],
  run(cohort, { method, labels: given, links, ...options }, context) {
    const choice = chooseAmong(REFINE_METHODS, method);
    const [member, ...others] = cohort.members;
    if (others.length > 0)
      throw new UsageError('there are several samples. Name one file, or one of its data sets.');
    const [sample] = mapMembers(cohort, context, readMember);
    const subject = subjectOf(member);
    const marks = given ?? about(subject, () => findLabels(member.path));
    const file = context.out === undefined ? undefined : join(context.out, `${sample.name}.labels.csv`);
    if (file) refuseToOverwrite(file, [marks, links]);
    const examples = examplesInTables(sample, marks, links, context.warn);
    const compensation = compensationOfMember(cohort, member);
    const model = about(subject, () =>
      learnFromExamples({ sample }, examples, choice, { ...options, compensation, warn: context.warn }),
    );

    // Named kinds come first, so every later class is ungated.
    const names = [...model.populations.map(({ name }) => name), UNGATED];
    const { labels, reviews } = classify(model, sample, 'markers', prefixed(subject, context.warn));
    const codes = labels.map((label) => Math.min(label, names.length - 1));
    if (file) {
      context.write(file, formatLabels({ names, codes }));
      context.write(join(context.out!, 'model.json'), formatModel(model));
    }
    for (const { id, name } of model.populations)
      for (const reason of reviews.get(id)!.reasons) context.warn(`${name}: ${reason}.`);
    const counts = indicesByClass(codes, names.length).map(({ length }, code) => ({
      name: names[code],
      count: length,
    }));
    return { model, events: sample.events, counts, file };
  },
});

export const brush = defineOperation({
  description: "Learn a population from strokes on the plots of a session's sample",
  input: learningSchema.pick({ method: true }).extend({
    /** The id of the gate to teach. It is made if it is not there yet. */
    gate: idSchema,
    parent: idSchema.nullable(),
    strokes: z.array(strokeSchema).max(MAX_STROKES, `a population may have ${MAX_STROKES} strokes at most`),
  }),
  run(cohort, { parent, strokes, method }, context) {
    const session = requireSession(cohort);
    const { document, group } = session;
    const [member] = cohort.members;
    const brushed = new Set(strokes.flatMap(({ patches }) => patches.map(({ sample }) => sample)));
    const others = cohortOfSession(
      session,
      [...brushed].filter((id) => id !== member.id && document.samples[id]?.group === group.id),
    );
    const all = { ...others, members: [member, ...others.members] };
    const subsets = subsetsOf(all, parent, context).map(({ sample, within = allEvents(sample.events) }) => ({
      sample,
      within,
    }));
    const examples = examplesUnder(
      strokes,
      new Map(all.members.map(({ id }, index) => [id!, subsets[index]])),
      group.matrices,
    );
    context.report('Learning');
    const options = { compensation: compensationOfMember(cohort, member), warn: context.warn };
    return { model: learnFromExamples(subsets[0], examples, chooseAmong(REFINE_METHODS, method), options) };
  },
  keep(transaction, { model }, { cohort, input: { gate, parent, strokes }, group }) {
    const sample = cohort.members[0].id!;
    const before = gatesFor(transaction.document, sample).find(({ id }) => id === gate)?.shape;
    const shape: ShapeOf<'modelled'> = {
      ...(treeOf(model).gates[0].shape as ShapeOf<'modelled'>),
      // The strokes are kept with the model, and so follow undo.
      model: putModel(transaction, { ...model, strokes }),
      ...(before && 'corrections' in before && { corrections: before.corrections }),
    };
    const isOwn = versionId(gate, sample) in transaction.document.versions;
    applyEdit(
      transaction,
      before
        ? { type: 'reshapeGate', gate, shape, sample: isOwn ? sample : undefined }
        : { type: 'addGate', group, gate: { id: gate, name: 'By example', parent, shape } },
    );
    return `Teach ${transaction.get('gates', gate).name} by example`;
  },
});
