import { InputError } from '../errors.ts';
import { modelId, storedForm } from '../gating/models/format.ts';
import { orderedClasses } from '../operations/triage/classes.ts';
import { clusterModelOf } from '../operations/triage/cluster-model.ts';
import { tellingChannels } from '../operations/triage/frame.ts';
import { detailOf } from '../session/cases.ts';
import { gatesOf, samplesOf } from '../session/document.ts';
import type { TriageRecord } from '../session/records.ts';
import { triagedSchema } from '../session/triage-record.ts';
import { basisOf } from '../session/triages.ts';
import type { EngineContext } from '../session/workplace.ts';
import { inWorker } from './in-worker.ts';
import type { Progress } from './progress.ts';
import { storedMembers } from './stored-members.ts';

type Request = Pick<TriageRecord, 'detail' | 'byGates' | 'features' | 'method'> & {
  group: string;
  order: string[];
};

/** Replaces the group's triage, as one step. The classes are the values of a detail. */
export function triageInGroup(
  context: EngineContext,
  { group, order, ...settings }: Request,
  progress: Progress,
): Promise<void> {
  return context.session.editInSteps('triage', async (transaction) => {
    const { document } = transaction;
    const { detail, byGates, features, method } = settings;
    const all = samplesOf(document, group);
    orderedClasses(
      all.map((sample) => detailOf(sample, detail)),
      order,
    );
    if (byGates && gatesOf(document, group).length === 0) throw new InputError('the group has no gates.');

    const notes: string[] = [];
    const note = (text: string): void => void notes.push(text);
    const found = await storedMembers(context, all, byGates, progress, note);
    const known = found.map(({ sample }) => detailOf(sample, detail));
    const task = { members: found.map(({ member }) => member), known, order, features, method };
    const { frame, samples, ...summary } = await inWorker('triage', task, progress, note);

    const model = byGates ? null : clusterModelOf(frame, document.groups[group].compensation);
    if (model) transaction.put('models', { id: modelId(model), content: storedForm(model) });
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
      samples: samples.map((own) => ({ ...triagedSchema.parse(own), id: found[own.member].sample.id })),
      unscored: all.length - samples.length,
      notes,
    });
    return `Triage by ${detail}`;
  });
}
