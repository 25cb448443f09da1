// The cost-sensitive SVM at even steps of γ, nested (5.7 to 5.9) or not (5.2).
import { range } from 'd3-array';
import type { Points } from '../../../method.ts';
import { type Family, familyOf, gammaOf } from './family.ts';
import { type Accuracy, type Dual, solveDual } from './solver.ts';

/**
 * A set holds the points above this, where the thesis has 0. Far from all centres only the ratio of vanishing values
 * would count, and debris on the examples' side would outrank the examples.
 */
const THRESHOLD = 1e-3;

export interface TwoClassSet {
  points: Points;
  /** 1 or -1. */
  y: Int8Array;
  weights: Float64Array;
}

export interface CostSettings {
  bandwidth: number;
  lambda: number;
  levels: number;
  nested: boolean;
}

export function fitCostSensitive(
  set: TwoClassSet,
  { bandwidth, lambda, levels: count, nested }: CostSettings,
  accuracy: Accuracy = { tolerance: 1e-3, stepsPerPoint: 30 },
): Family {
  const asymmetries = range(count).map((m) => m / (count - 1));
  const levels = asymmetries.map((asymmetry) => ({
    lambda,
    positiveCost: asymmetry,
    negativeCost: 1 - asymmetry,
  }));
  const dual: Dual = { ...set, gamma: gammaOf(bandwidth), levels, nested };
  const marks = asymmetries.map((asymmetry) => 1 - asymmetry);
  return familyOf(dual, solveDual(dual, accuracy), { bandwidth, threshold: THRESHOLD, marks });
}
