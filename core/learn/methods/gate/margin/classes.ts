// What every margin learner is given: a weighted draw from the references, in one frame.
import { range, sum } from 'd3-array';
import { emptyBlock, WIDTH, type Block } from '../../../../kernels/low-rank.ts';
import { clamp } from '../../../../math/vector.ts';
import type { LabelledPoints, Points } from '../../../method.ts';
import { countOf, indicesByClass, joined, pick } from '../../../points.ts';
import { readBlock, termsOf } from '../../../solvers/low-rank/blocks.ts';
import { stratifiedSubsample } from '../../../solvers/svm/subsample.ts';

/** The share of a feature's values at each end that do not count towards its range. */
const STRAGGLERS = 0.001;

export type Viewer = (block: Block) => Block;

/** The points of one class. A weight is the number of events that a point stands for. */
export interface Group {
  label: number;
  points: Points;
  weights: Float64Array;
}

/** The classes that have points, commonest first. */
export type PooledClasses = readonly Group[];

export function viewed(points: Points, viewer: Viewer | null): Points {
  if (!viewer) return points;
  const count = countOf(points);
  const block = emptyBlock(termsOf(points.length));
  const out = points.map(() => new Float64Array(count));
  for (let start = 0; start < count; start += WIDTH) {
    const seen = viewer(readBlock(block, points, start));
    const taken = Math.min(WIDTH, count - start);
    out.forEach((column, k) => column.set(seen.subarray((1 + k) * WIDTH, (1 + k) * WIDTH + taken), start));
  }
  return out;
}

/** Brings values that are far off scale back to within one range of the rest, since one could set a kernel's width. */
function fenced(column: Float64Array): Float64Array {
  const sorted = column.toSorted();
  const skipped = Math.min(Math.ceil(STRAGGLERS * sorted.length), Math.floor(sorted.length / 20));
  const low = sorted[skipped];
  const high = sorted[sorted.length - 1 - skipped];
  const room = Math.max(1, high - low);
  return column.map((value) => clamp(value, low - room, high + room));
}

export interface Draw {
  events: number;
  seed: number;
  /** What counts the same. */
  balance: 'events' | 'classes' | 'references';
}

/** Each reference has points, and is seen through its own viewer. */
export function pooledClassesOf(
  references: readonly LabelledPoints[],
  viewers: readonly (Viewer | null)[],
  classes: number,
  { events, seed, balance }: Draw,
): PooledClasses {
  const most = Math.ceil(events / references.length);
  const usualSize = sum(references, ({ labels }) => labels.length) / references.length;
  const parts = references.map((reference, index) => {
    const part = stratifiedSubsample([reference], classes, { most, balance: 'events', seed: seed + index });
    const factor = balance === 'references' ? usualSize / reference.labels.length : 1;
    return {
      labels: part.labels,
      columns: [part.weights.map((weight) => factor * weight), ...viewed(part.points, viewers[index])],
    };
  });
  const [allWeights, ...columns] = joined(parts.map((part) => part.columns));
  const all = [allWeights, ...columns.map(fenced)];
  const places = indicesByClass(Uint16Array.from(parts.flatMap(({ labels }) => [...labels])), classes);
  const groups = range(classes)
    .filter((label) => places[label].length > 0)
    .map((label): Group => {
      const [weights, ...points] = pick(all, places[label]);
      return { label, points, weights };
    })
    .sort((a, b) => sum(b.weights) - sum(a.weights));
  const evenShare = sum(allWeights) / groups.length;
  return balance === 'classes' ? groups.map((group) => weighing(group, evenShare)) : groups;
}

/** The same points, with weights of this total. */
export function weighing(group: Group, total: number): Group {
  const factor = total / sum(group.weights);
  return { ...group, weights: group.weights.map((weight) => factor * weight) };
}

/** About `most` of the points in `order`, and as heavy in all. A `bend` under 1 favours those that come first. */
export function drawnFrom(group: Group, most: number, order?: ArrayLike<number>, bend = 1): Group {
  const { label, points, weights } = group;
  if (weights.length <= most) return group;
  const total = sum(weights);
  const taken: number[] = [];
  const standsFor: number[] = [];
  let passed = 0;
  let due = 0;
  let credit = 0.5;
  for (let place = 0; place < weights.length; place++) {
    const point = order ? order[place] : place;
    passed += weights[point];
    const reached = most * (passed / total) ** bend;
    const chance = Math.min(1, reached - due);
    due = reached;
    if ((credit += chance) < 1) continue;
    credit--;
    taken.push(point);
    standsFor.push(weights[point] / chance);
  }
  return weighing({ label, points: pick(points, taken), weights: Float64Array.from(standsFor) }, total);
}

/** The groups end to end. A label here is the place of a point's group. */
export function pooled(groups: PooledClasses): LabelledPoints & { weights: Float64Array } {
  const [weights, ...points] = joined(groups.map((group) => [group.weights, ...group.points]));
  const labels = Uint16Array.from(groups.flatMap((group, place) => Array(group.weights.length).fill(place)));
  return { points, labels, weights };
}
