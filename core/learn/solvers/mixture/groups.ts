// Groups of components, from the order in which they merge.
import type { Merge } from './valleys.ts';

/** The components of each group, when they have merged into `count`. */
export function groupsAt(merges: readonly Merge[], count: number): number[][] {
  const groups = Array.from({ length: merges.length + 1 }, (_, component) => [component]);
  for (const { groups: pair } of merges.slice(0, merges.length + 1 - count))
    groups[pair[0]].push(...groups[pair[1]].splice(0));
  return groups.filter(({ length }) => length > 0).map((own) => own.sort((a, b) => a - b));
}

/** Any two or more components, parted where they merge last. */
export function halvesOf(merges: readonly Merge[], components: readonly number[]): number[][] {
  for (let count = 2; count <= merges.length + 1; count++) {
    const parts = groupsAt(merges, count)
      .map((group) => group.filter((component) => components.includes(component)))
      .filter(({ length }) => length > 0);
    if (parts.length > 1) return parts;
  }
  return [[...components]];
}

/** From coarse to fine, the step at which a group first stands alone. Groups that are apart differ in it. */
export function rankOf(merges: readonly Merge[], components: readonly number[]): number {
  const order = [0, ...merges.map(({ groups }) => groups[1]).toReversed()];
  return order.findIndex((component) => components.includes(component));
}
