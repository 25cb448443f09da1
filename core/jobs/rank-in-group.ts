import { modelId } from '../analysis/modelled/scorer.ts';
import { burdenOf, USUAL_CRITERIA } from '../analysis/rank/burden.ts';
import { describeSelection } from '../analysis/rank/describe.ts';
import { type Ranked, selectedAt } from '../analysis/rank/score.ts';
import { populationsOf } from '../cytometry/gates/tree.ts';
import { failureOf } from '../formats/find-samples.ts';
import { intersect, size } from '../kernels/bitset.ts';
import type { BurdenRow } from '../report/rank-tables.ts';
import { gatesOf, samplesOf } from '../session/document.ts';
import { rankingOf } from '../session/rankings.ts';
import type { Workplace } from '../session/workplace.ts';
import { groupOfAll, type Scope, sourcesIn } from './discover-in-group.ts';
import { inWorker } from './in-worker.ts';
import { forEachWithProgress, type Progress } from './progress.ts';
import { withRanks } from './ranks-for-display.ts';

/** Learns from the examples in `population` or, without one, from normal samples. It replaces the group's ranking. */
export function rankInGroup(
  workplace: Workplace,
  { method, ...scope }: Scope & { method?: string },
  progress: Progress,
): Promise<void> {
  return workplace.session.editInSteps('ranking', async (transaction) => {
    const { document } = transaction;
    const group = groupOfAll(document, scope.samples);
    const notes: string[] = [];
    const like = populationsOf(gatesOf(document, group)).find(({ id }) => id === scope.population)?.name;
    const witnesses = (await sourcesIn(workplace, scope, progress)).map(({ sample, within }) => ({
      sample,
      examples: within,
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
  workplace: Workplace,
  id: string,
  { rate, described, signal }: { rate?: number; described: boolean; signal?: AbortSignal },
): Promise<BurdenRow> {
  const { session, gating } = workplace;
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
  return withRanks(workplace, { sample: id }, () => current().ranking.model, count, signal);
}

/** `notes` name the samples left out. */
export async function burdensIn(
  workplace: Workplace,
  group: string,
  progress: Progress,
): Promise<{ rows: (BurdenRow & { id: string })[]; notes: string[] }> {
  const { document } = workplace.session;
  const rows: (BurdenRow & { id: string })[] = [];
  const notes: string[] = [];
  await forEachWithProgress(samplesOf(document, group), 'Ranking', progress, async ({ id, name }) => {
    try {
      rows.push({ ...(await burdenIn(workplace, id, { described: true, signal: progress.signal })), id });
    } catch (error) {
      progress.signal.throwIfAborted();
      notes.push(failureOf(name, error).message);
    }
  });
  // One table must not mix the counts from before and after an edit.
  return workplace.session.document === document ? { rows, notes } : burdensIn(workplace, group, progress);
}
