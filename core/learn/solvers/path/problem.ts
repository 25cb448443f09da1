// The family of problems whose solutions move along straight lines as their costs change.
import type { Table } from '../margin/table.ts';

/**
 * Minimises, over w, a loss on each row's residual `target - row·w`, a penalty on each weight, and `½ Σ ridge * w²`.
 * The slopes of the losses and penalties are given apart, since they are what changes along a path.
 */
export interface PathProblem {
  table: Table;
  targets: ArrayLike<number>;
  /** With softness d, a loss is `residual² / 2d` until its slope reaches a limit. At 0 it has a corner. */
  softness: number;
  /** One for each weight. It may be 0. */
  ridges: ArrayLike<number>;
}

/**
 * The slopes of a cost below and above zero. A hinge is `[0, 1]`, an absolute value `[-1, 1]` and no cost `[0, 0]`.
 * `[-Infinity, 1]` keeps a weight from being negative. An infinite slope must be so along the whole path, and a row can
 * have one only with some softness.
 */
export type Slopes = readonly [low: number, high: number];

export interface Costs {
  rows: readonly Slopes[];
  weights: readonly Slopes[];
}

/**
 * The conditions of optimality treat rows and weights alike, so these list the rows and then the weights. A `value` is a
 * row's residual less `softness * slope`, or a weight. A `slope` is that of its cost there.
 */
export interface Solution {
  values: Float64Array;
  slopes: Float64Array;
}

/** The sign of a value. At 0 the slope is free between its limits, and elsewhere it is at one of them. */
export type Side = -1 | 0 | 1;
