import type { Output } from '../../core/api/requests.ts';
import type { Draft } from '../../core/session/document.ts';
import type { Node } from '../state/focus.ts';
import { type Answer, useAnswer } from './use-answer.ts';

/** Undefined until the first answer. */
export type Counts = Output<'counts'> | undefined;

export function useCounts(sample: string, draft?: Draft): Answer<Output<'counts'>> {
  return useAnswer('counts', { sample, draft }, sample);
}

export function countOf(counts: Counts, population: string | null): number | undefined {
  const count = population === null ? counts?.events : counts?.counts[population];
  return typeof count === 'number' ? count : undefined;
}

/** The percentage of `whole`, which is the parent unless given. */
export function shareOf(
  counts: Counts,
  { id, parent }: Pick<Node, 'id' | 'parent'>,
  whole = parent,
): number | undefined {
  const count = countOf(counts, id);
  const total = countOf(counts, whole);
  return count === undefined || !total ? undefined : (100 * count) / total;
}
