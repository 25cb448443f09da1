import { InputError } from '../errors.ts';
import type { Subset } from '../gating/gated-sample.ts';
import { numbersOf } from '../gating/models/clusters/clusters.ts';
import { eventsWhere, has } from '../kernels/bitset.ts';
import { membersOfClass } from '../operations/markers/of-class.ts';
import type { MarkerReport } from '../operations/markers/report.ts';
import { detailOf } from '../session/cases.ts';
import { discoveryOf } from '../session/discoveries.ts';
import { gatesOf, samplesOf } from '../session/document.ts';
import type { EngineContext } from '../session/workplace.ts';
import { groupOfAll } from './discover-in-group.ts';
import { inWorker } from './in-worker.ts';
import type { Progress } from './progress.ts';
import { storedMembers } from './stored-members.ts';

export type EventQuestion =
  { sample: string; population: string; parent: string | null } | { sample: string; components: number[] };
export type ClassQuestion = { group: string; detail: string; value: string };

function contrastIn({ session, gating }: EngineContext, question: EventQuestion): Subset {
  const { sample, eventsOf, classesBy } = gating.view(question.sample);
  if ('population' in question)
    return {
      sample,
      within: eventsOf(question.population).slice(),
      parent: eventsOf(question.parent).slice(),
    };
  const { discovery } = discoveryOf(session.document, groupOfAll(session.document, [question.sample]));
  const parent = eventsOf(discovery.population).slice();
  const labels = classesBy(discovery.model);
  const numbers = numbersOf([question.components]);
  const within = eventsWhere(sample.events, (event) => has(parent, event) && numbers[labels[event]] > 0);
  return { sample, within, parent };
}

/** Changes nothing in the session. A class is described by the group's gates, or without any by clusters. */
export async function markersInGroup(
  context: EngineContext,
  { question, method }: { question: EventQuestion | ClassQuestion; method?: string },
  progress: Progress,
): Promise<MarkerReport & { notes: string[] }> {
  const notes: string[] = [];
  const note = (text: string): void => void notes.push(text);
  progress.report('Reading', 0, 0);
  if ('sample' in question) {
    const task = { sources: [contrastIn(context, question)], method };
    return { ...(await inWorker('markersOfPopulation', task, progress, note)), notes };
  }

  const { document } = context.session;
  const { group, detail, value } = question;
  if (!document.groups[group]) throw new InputError('the group is gone.');
  const all = samplesOf(document, group);
  const known = all.map((sample) => detailOf(sample, detail));
  const isGated = gatesOf(document, group).length > 0;
  const classed = membersOfClass(all, known, value).members;
  const found = await storedMembers(context, classed, isGated, progress, note);
  const members = found.map(({ sample, member }) => ({ ...member, isInside: sample.isInside }));
  return { ...(await inWorker('markersOfClass', { members, method }, progress, note)), notes };
}
