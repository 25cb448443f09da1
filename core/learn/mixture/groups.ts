import type { Merge } from './valleys.ts';

/** The components of each group, when they have merged into `count`. */
export function groupsAt(merges: readonly Merge[], count: number): number[][] {
  const groups = Array.from({ length: merges.length + 1 }, (_, component) => [component]);
  for (const { groups: pair } of merges.slice(0, merges.length + 1 - count))
    groups[pair[0]].push(...groups[pair[1]].splice(0));
  return groups.filter(({ length }) => length > 0).map((own) => own.sort((a, b) => a - b));
}
