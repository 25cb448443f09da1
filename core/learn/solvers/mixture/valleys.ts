// Cell populations are not Gaussian, so several components may make one. Two groups of components are looked at along
// the line that parts them best, and are one population if their density has no valley there.
import { greatest, range } from 'd3-array';
import { dot, plus, type Vector } from '../../../math/vector.ts';
import { type Component, factored, pooled } from './gaussian.ts';

const GRID = 100;
/** A dip counts as a valley if it goes below this share of the lower peak. */
const VALLEY = 0.5;

/** One step from fine to coarse. A group goes by its lowest component. */
export interface Merge {
  groups: [number, number];
  /** The density at the bottom of the valley between them, as a share of the lower peak. 1 is no valley at all. */
  floor: number;
}

/** The components' density along a direction. */
export function densityAlong(components: readonly Component[], direction: Vector): (place: number) => number {
  const shadows = components.map(({ weight, mean, covariance }) => {
    const variance = dot(
      direction,
      covariance.map((row) => dot(row, direction)),
    );
    return { height: weight / Math.sqrt(variance), centre: dot(mean, direction), variance };
  });
  return (place) =>
    shadows.reduce(
      (total, { height, centre, variance }) =>
        total + height * Math.exp(-((place - centre) ** 2) / (2 * variance)),
      0,
    );
}

/** The deepest dip in a curve: its index, and its height as a share of the lower of the peaks on either side. */
export function deepestDip(curve: readonly number[]): { index: number; floor: number } {
  const onRight = [...curve];
  for (let index = curve.length - 2; index >= 0; index--)
    onRight[index] = Math.max(curve[index], onRight[index + 1]);
  let onLeft = 0;
  let dip = { index: 0, floor: 1 };
  curve.forEach((height, index) => {
    onLeft = Math.max(onLeft, height);
    const floor = height / Math.min(onLeft, onRight[index]);
    if (floor < dip.floor) dip = { index, floor };
  });
  return dip;
}

interface Group {
  id: number;
  members: Component[];
  whole: Component;
}

interface Gap extends Merge {
  /** Squared, in their spreads. */
  distance: number;
}

function gapBetween(a: Group, b: Group): Gap {
  const offset = plus(b.whole.mean, a.whole.mean, -1);
  const { precision } = factored(a.whole.covariance.map((row, j) => plus(row, b.whole.covariance[j])))!;
  const direction = precision.map((row) => dot(row, offset));
  const from = dot(direction, a.whole.mean);
  const distance = dot(direction, offset);
  const density = densityAlong([...a.members, ...b.members], direction);
  // A skewed group peaks a little beyond its mean.
  const margin = Math.min(Math.sqrt(distance), distance) / 2;
  const curve = range(GRID + 1).map((step) =>
    density(from - margin + (step / GRID) * (distance + 2 * margin)),
  );
  return { groups: [a.id, b.id], floor: distance > 0 ? deepestDip(curve).floor : 1, distance };
}

/** The order in which the components merge into one: first those without a valley, and of those the nearest. */
export function mergesOf(components: readonly Component[]): Merge[] {
  const groups = new Map(components.map((own, id) => [id, { id, members: [own], whole: own }]));
  const gapsOf = (group: Group, others: Iterable<Group>): Gap[] =>
    [...others].map((other) => (other.id < group.id ? gapBetween(other, group) : gapBetween(group, other)));
  let gaps = [...groups.values()].flatMap((group, id, all) => gapsOf(group, all.slice(0, id)));
  const merges: Merge[] = [];
  while (gaps.length > 0) {
    const next = greatest(gaps, (a: Gap, b: Gap) => a.floor - b.floor || b.distance - a.distance)!;
    merges.push({ groups: next.groups, floor: next.floor });
    const members = next.groups.flatMap((id) => groups.get(id)!.members);
    const merged = { id: next.groups[0], members, whole: pooled(members) };
    for (const id of next.groups) groups.delete(id);
    gaps = [
      ...gaps.filter((gap) => gap.groups.every((id) => groups.has(id))),
      ...gapsOf(merged, groups.values()),
    ];
    groups.set(merged.id, merged);
  }
  return merges;
}

/** How many groups are left when those without a valley have merged. */
export function populationsAmong(merges: readonly Merge[]): number {
  const first = merges.findIndex(({ floor }) => floor < VALLEY);
  return first < 0 ? 1 : merges.length + 1 - first;
}
