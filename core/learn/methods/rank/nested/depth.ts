// A point's rank: the level at which it enters a family's sets (5.21, 5.22).
import { range } from 'd3-array';
import { nearest } from '../../../../kernels/neighbours.ts';
import { kernelSums } from '../../../../kernels/svm.ts';
import type { Points } from '../../../method.ts';
import { countOf, pick } from '../../../points.ts';
import { expansionOfSets, type Family, gammaOf } from './family.ts';

const BLOCK = 2 ** 14;
/** Under e to the minus this, a sum of kernel values is about to vanish. */
const FAINT_EXPONENT = 400;
const FAINT = Math.exp(-FAINT_EXPONENT);
/** Coordinates are held to this, so that a distance fits in single precision. */
const FARTHEST = 1e35;

/** `first` gives s₊, where a point first enters. `last` gives s₋, from where it stays in. Nested sets make them equal. */
export type Entry = 'first' | 'last';

/** The set at which the point with the sums from `at` on enters, or the number of sets if it does not. */
function enteringSet({ sets, threshold }: Family, sums: Float64Array, at: number, entry: Entry): number {
  let set = entry === 'first' ? 0 : sets.length;
  if (entry === 'first') while (set < sets.length && sums[at + set] <= threshold) set++;
  else while (set > 0 && sums[at + set - 1] > threshold) set--;
  return set;
}

/** λ(f - threshold) is linear between two levels, since α and λ are. */
function crossing({ sets, threshold }: Family, sums: Float64Array, at: number, set: number): number {
  const { level, lambda } = sets[set];
  const inside = lambda * (sums[at + set] - threshold);
  if (set === 0) return level + inside;
  const outside = sets[set - 1].lambda * (threshold - sums[at + set - 1]);
  return level + ((sets[set - 1].level - level) * inside) / (inside + outside);
}

/** Stands in for minus the logarithm of the loosest decision value, where that has vanished. */
function remoteness({ centres, sets, bandwidth }: Family, points: Points): Float64Array {
  const { weights } = sets.at(-1)!;
  const support = range(weights.length).filter((centre) => weights[centre] > 0);
  const columns = centres.map((column) => Float64Array.from(support, (centre) => column[centre]));
  const held = points.map((column) => column.map((value) => Math.max(-FARTHEST, Math.min(value, FARTHEST))));
  const { distances } = nearest({ columns }, { columns: held });
  return Float64Array.from(distances, (distance) => FAINT_EXPONENT + distance / bandwidth);
}

/**
 * A point is in the set of every level below its depth. Depths go on past both ends, so that points do not tie there:
 * by the strictest decision value inside, and by the logarithm of the loosest outside.
 */
export function depthsOf(family: Family, points: Points, entry: Entry = 'first'): Float64Array {
  const { sets, centres, bandwidth, threshold } = family;
  const kernel = { kind: 'gaussian', gamma: gammaOf(bandwidth) } as const;
  const expansion = expansionOfSets(centres, sets);
  const depths = new Float64Array(countOf(points));
  const buffer = new Float64Array(Math.min(BLOCK, depths.length) * sets.length);
  const loosest = sets.at(-1)!.level;
  for (let first = 0; first < depths.length; first += BLOCK) {
    const count = Math.min(BLOCK, depths.length - first);
    const sums = kernelSums(kernel, expansion, points, buffer.subarray(0, count * sets.length), first);
    const remote: number[] = [];
    for (let point = first, at = 0; point < first + count; point++, at += sets.length) {
      const set = enteringSet(family, sums, at, entry);
      const value = sums[at + sets.length - 1];
      if (set < sets.length) depths[point] = crossing(family, sums, at, set);
      else if (value > FAINT * threshold) depths[point] = loosest + Math.log(value / threshold);
      else remote.push(point);
    }
    if (remote.length > 0)
      remoteness(family, pick(points, remote)).forEach(
        (far, place) => (depths[remote[place]] = loosest - far),
      );
  }
  return depths;
}
