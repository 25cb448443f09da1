// Gives the groups that are linked the classes that suit them best together, among those that the links allow.
import { mean, range, sum } from 'd3-array';
import { InputError } from '../../../errors.ts';
import { nearest } from '../../../kernels/neighbours.ts';
import type { Examples, Points } from '../../method.ts';
import { countOf, scaled, thinnedTo } from '../../points.ts';
import { contrastsOf, scalesFor } from './relevance.ts';

const PROBES = 50;
/** Past this, the best classes found so far are kept. */
const MOST_STEPS = 200_000;

export interface Tie {
  same: boolean;
  ends: [number, number];
}

export interface LinkedGroups {
  groups: Points[];
  ties: Tie[];
  classes: number[];
}

/** The groups that ties join, each after one that it is tied to, so that a clash shows early. */
function familiesOf(count: number, ties: readonly Tie[]): number[][] {
  const seen = new Set<number>();
  return range(count).flatMap((first) => {
    if (seen.has(first)) return [];
    const family = new Set([first]);
    for (const group of family) {
      seen.add(group);
      for (const { ends } of ties) if (ends.includes(group)) family.add(ends[0]).add(ends[1]);
    }
    return [[...family]];
  });
}

/** Branch and bound. `costs` has a row for each group, and a column for each class. */
export function compliantClasses(costs: readonly number[][], ties: readonly Tie[]): number[] {
  const classes = costs.map(() => -1);
  const regrets = costs.map((row) => row.map((cost) => cost - Math.min(...row)));
  const choices = regrets.map((row) => range(row.length).sort((a, b) => row[a] - row[b]));
  const own = costs.map((_, group) => ties.filter(({ ends }) => ends.includes(group)));
  const holds = ({ same, ends: [a, b] }: Tie): boolean =>
    classes[a] < 0 || classes[b] < 0 || (classes[a] === classes[b]) === same;
  for (const family of familiesOf(costs.length, ties)) {
    let best: number[] = [];
    let least: number = Infinity;
    let steps: number = 0;
    const extend = (depth: number, regret: number): void => {
      if (regret >= least || steps++ > MOST_STEPS) return;
      if (depth === family.length) {
        [best, least] = [family.map((group) => classes[group]), regret];
        return;
      }
      const group = family[depth];
      for (const label of choices[group]) {
        classes[group] = label;
        if (own[group].every(holds)) extend(depth + 1, regret + regrets[group][label]);
      }
      classes[group] = -1;
    };
    extend(0, 0);
    if (least === Infinity) {
      throw new InputError(
        `the marks of "same" and "different" cannot all hold among ${costs[0].length} classes. Remove one of them.`,
      );
    }
    family.forEach((group, place) => (classes[group] = best[place]));
  }
  return classes;
}

function isSameGroup(a: Points, b: Points): boolean {
  return (
    countOf(a) === countOf(b) &&
    a.every((column, feature) => column.every((value, point) => value === b[feature][point]))
  );
}

export function linkedGroupsOf({ marked, links }: Examples): LinkedGroups {
  const groups: Points[] = [];
  const placeOf = (group: Points): number => {
    const place = groups.findIndex((other) => isSameGroup(group, other));
    return place < 0 ? groups.push(group) - 1 : place;
  };
  const ties = links
    .filter((link) => link.groups.every((group) => countOf(group) > 0))
    .map(({ same, groups: [a, b] }): Tie => ({ same, ends: [placeOf(a), placeOf(b)] }));
  if (ties.length === 0) return { groups, ties, classes: [] };

  const scales = scalesFor(contrastsOf(marked), 1);
  const placed = marked.map((own) => scaled(own, scales));
  const costs = groups.map((group) => {
    const columns = scaled(thinnedTo(group, PROBES), scales);
    const distances = placed.map((own) => mean(nearest({ columns: own }, { columns }).distances)!);
    // As shares, so that a group far from every mark gives way to one that lies among some.
    return distances.map((distance) => distance / (sum(distances) || 1));
  });
  return { groups, ties, classes: compliantClasses(costs, ties) };
}
