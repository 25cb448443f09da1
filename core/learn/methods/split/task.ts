// What the frame asks of a paper's search.
import type { Random } from '../../../math/random.ts';
import type { Points } from '../../method.ts';
import type { Table } from '../../solvers/margin/table.ts';

export interface Task {
  /** A few hundred at most. */
  points: Points;
  /** Their kernel's explicit features. */
  table: Table;
  /** Above 2, the groups are taken to be of about one size. */
  groups: number;
  /** The balance limit: the fewest points in a group. */
  least: number;
  random: Random;
}

/** A group for each point, counted from 0. */
export type Labelling = ArrayLike<number>;

/** Its best labelling comes first. */
export type Search = (task: Task) => Labelling[];

/** Of all the signs with at least `least` of each kind, those that agree most with the scores. */
export function balancedSigns(scores: Float64Array, least: number): Int8Array {
  const signs = new Int8Array(scores.length);
  let positive = 0;
  for (let point = 0; point < signs.length; point++) {
    signs[point] = scores[point] > 0 ? 1 : -1;
    if (scores[point] > 0) positive++;
  }
  if (Math.min(positive, signs.length - positive) >= least) return signs;
  const scarce = positive < least ? 1 : -1;
  const edge = scores.toSorted()[scarce > 0 ? signs.length - least : least - 1];
  let wanted = least;
  for (let point = 0; point < signs.length; point++) {
    signs[point] = scarce * (scores[point] - edge) > 0 ? scarce : -scarce;
    if (signs[point] === scarce) wanted--;
  }
  for (let point = 0; wanted > 0; point++) {
    if (scores[point] !== edge) continue;
    signs[point] = scarce;
    wanted--;
  }
  return signs;
}

export function labellingOf(signs: Int8Array): Labelling {
  return signs.map((sign) => Number(sign > 0));
}
