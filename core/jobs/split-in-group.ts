import { treeOf } from '../gating/models/events/as-gates.ts';
import { compensationFor, newId } from '../session/document.ts';
import { addGates, addModels } from '../session/edits/graft.ts';
import type { EngineContext } from '../session/workplace.ts';
import { sourcesIn } from './discover-in-group.ts';
import { inWorker } from './in-worker.ts';
import type { Progress } from './progress.ts';

export interface Splitting {
  sample: string;
  population: string | null;
  count: number;
  channels?: string[];
  method?: string;
}

/** Adds the parts of one sample's population as its children, for the whole group. */
export async function splitInGroup(
  context: EngineContext,
  { sample, population, ...options }: Splitting,
  progress: Progress,
): Promise<{ parts: string[]; notes: string[] }> {
  const parts: string[] = [];
  const notes: string[] = [];
  await context.session.editInSteps('splitting', async (transaction) => {
    const sources = await sourcesIn(context, { samples: [sample], population }, progress);
    progress.report('Splitting', 0, 0);
    const task = { ...options, sources, compensation: compensationFor(transaction.document, sample) };
    const tree = treeOf(await inWorker('split', task, progress, (note) => notes.push(note)));
    const gates = tree.gates.map((gate) => ({ ...gate, id: newId(), parent: population }));
    addModels(transaction, tree);
    addGates(transaction, transaction.get('samples', sample).group, gates, 'drawn');
    parts.push(...gates.map(({ id }) => id));
    return `Split a population in ${gates.length}`;
  });
  return { parts, notes };
}
