import { modelId } from '../analysis/modelled/scorer.ts';
import { orderedClasses } from '../analysis/triage/classes.ts';
import { clusterModelOf } from '../analysis/triage/cluster-model.ts';
import { tellingChannels } from '../analysis/triage/frame.ts';
import { triagedSchema } from '../analysis/triage/result.ts';
import { InputError } from '../errors.ts';
import { detailOf } from '../session/cases.ts';
import { compensationFor, gatesOf, samplesOf, treeFor } from '../session/document.ts';
import type { TriageRecord } from '../session/records.ts';
import { basisOf } from '../session/triages.ts';
import type { Workplace } from '../session/workplace.ts';
import type { StoredMember } from './cohort-members.ts';
import { inWorker } from './in-worker.ts';
import { forEachWithProgress, type Progress } from './progress.ts';

type Request = Pick<TriageRecord, 'detail' | 'byGates' | 'features' | 'method'> & {
  group: string;
  order: string[];
};

/** Replaces the group's triage, as one step. The classes are the values of a detail. */
export function triageInGroup(
  { session, samples: cache }: Workplace,
  { group, order, ...settings }: Request,
  progress: Progress,
): Promise<void> {
  return session.editInSteps('triage', async (transaction) => {
    const { document } = transaction;
    const { detail, byGates, features, method } = settings;
    const all = samplesOf(document, group);
    orderedClasses(
      all.map((sample) => detailOf(sample, detail)),
      order,
    );
    if (byGates && gatesOf(document, group).length === 0) throw new InputError('the group has no gates.');

    const [members, ids, notes]: [StoredMember[], string[], string[]] = [[], [], []];
    await forEachWithProgress(all, 'Checking files', progress, ({ id, name }) => {
      const path = cache.locate(id);
      if (!path) return notes.push(`${name}: its file is missing or has changed.`);
      ids.push(id);
      return members.push({
        source: { path, name, dataset: document.files[id].dataset },
        group: document.groups[group],
        compensation: compensationFor(document, id),
        tree: byGates ? treeFor(document, id) : null,
      });
    });
    const known = ids.map((id) => detailOf(document.samples[id], detail));
    const task = { members, known, order, features, method };
    const { frame, samples, ...summary } = await inWorker('triage', task, progress, (note) =>
      notes.push(note),
    );

    const model = byGates ? null : clusterModelOf(frame, document.groups[group].compensation);
    if (model) transaction.put('models', { id: modelId(model), content: model });
    const axes = frame.centres.map((centre) =>
      tellingChannels(centre)
        .map((channel) => String(frame.channels[channel].dimension.source))
        .slice(0, 2),
    );
    transaction.put('triages', {
      ...settings,
      ...summary,
      id: group,
      basis: basisOf(document, { id: group, detail, byGates }),
      clusters: model && { model: modelId(model), axes },
      samples: samples.map((own) => ({ ...triagedSchema.parse(own), id: ids[own.member] })),
      unscored: all.length - samples.length,
      notes,
    });
    return `Triage by ${detail}`;
  });
}
