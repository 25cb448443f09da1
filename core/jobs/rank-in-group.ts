import { populationsOf } from '../cytometry/gates/tree.ts';
import { failureOf } from '../formats/find-samples.ts';
import { modelId } from '../gating/models/format.ts';
import { selectedAt, type Ranked } from '../gating/models/ranks/score.ts';
import { intersect, size } from '../kernels/bitset.ts';
import { burdenOf, USUAL_CRITERIA } from '../operations/rank/burden.ts';
import { describeSelection } from '../operations/rank/describe.ts';
import type { BurdenRow } from '../operations/rank/tables.ts';
import { gatesOf, samplesOf } from '../session/document.ts';
import { rankingOf } from '../session/rankings.ts';
import type { EngineContext } from '../session/workplace.ts';
import { groupOfAll, sourcesIn, type Scope } from './discover-in-group.ts';
import { inWorker } from './in-worker.ts';
import { forEachWithProgress, type Progress } from './progress.ts';
import { withRanks } from './ranks-for-display.ts';

/** Learns from the examples in `population` or, without one, from normal samples. It replaces the group's ranking. */
export function rankInGroup(
  context: EngineContext,
  { method, ...scope }: Scope & { method?: string },
  progress: Progress,
): Promise<void> {
  return context.session.editInSteps('ranking', async (transaction) => {
    const { document } = transaction;
    const group = groupOfAll(document, scope.samples);
    const notes: string[] = [];
    const like = populationsOf(gatesOf(document, group)).find(({ id }) => id === scope.population)?.name;
    const witnesses = (await sourcesIn(context, scope, progress)).map(({ sample, within }) => ({
      sample,
      within,
    }));
    const task = { witnesses, like, method, compensation: document.groups[group].compensation };
    const model = await inWorker('rank', task, progress, (note) => notes.push(note));
    const { criteria = USUAL_CRITERIA, within = null } = document.rankings[group] ?? {};
    transaction.put('models', { id: modelId(model), content: model });
    transaction.put('rankings', {
      id: group,
      model: modelId(model),
      references: scope.samples,
      within,
      criteria,
      notes,
    });
    return like === undefined ? 'Rank cells unlike the normal samples' : `Rank cells like ${like}`;
  });
}

/** With `rate`, as it would be at that one. To describe the selected events takes longer than to count them. */
export function burdenIn(
  context: EngineContext,
  id: string,
  { rate, described, signal }: { rate?: number; described: boolean; signal?: AbortSignal },
): Promise<BurdenRow> {
  const { session, gating } = context;
  const current = (): ReturnType<typeof rankingOf> =>
    rankingOf(session.document, groupOfAll(session.document, [id]));
  function count({ scores, cautions }: Ranked): BurdenRow {
    const { ranking, model } = current();
    const criteria = { ...ranking.criteria, ...(rate && { rate }) };
    const view = gating.view(id);
    const within = view.eventsOf(ranking.within);
    const selection = intersect(selectedAt(scores, criteria.rate), within);
    return {
      ...burdenOf(size(selection), size(within), criteria, view.sample.events),
      sample: view.sample.name,
      description: described ? describeSelection(view.sample, model.features, selection) : null,
      cautions: ranking.references.includes(id) ? [...cautions, 'it is a reference'] : cautions,
    };
  }
  return withRanks(context, { sample: id }, () => current().ranking.model, count, signal);
}

/** `notes` name the samples left out. */
export async function burdensIn(
  context: EngineContext,
  group: string,
  progress: Progress,
): Promise<{ rows: (BurdenRow & { id: string })[]; notes: string[] }> {
  const { document } = context.session;
  const rows: (BurdenRow & { id: string })[] = [];
  const notes: string[] = [];
  await forEachWithProgress(samplesOf(document, group), 'Ranking', progress, async ({ id, name }) => {
    try {
      rows.push({ ...(await burdenIn(context, id, { described: true, signal: progress.signal })), id });
    } catch (error) {
      progress.signal.throwIfAborted();
      notes.push(failureOf(name, error).message);
    }
  });
  // One table must not mix the counts from before and after an edit.
  return context.session.document === document ? { rows, notes } : burdensIn(context, group, progress);
}
