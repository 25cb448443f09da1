// Choosing a cost and a γ by cross-validated accuracy (§9).
import { cross, greatest, range, sum } from 'd3-array';
import { crossValidated, type FoldOptions } from '../../folds.ts';
import { pick, weightedPart } from '../../points.ts';
import { classify, oneAgainstOne, type PairTrainer, type WeightedPoints } from './one-against-one.ts';

export interface Grid {
  /** Values of C, or of ν. */
  costs: readonly number[];
  gammas: readonly number[];
}

export interface Cell {
  cost: number;
  gamma: number;
  /** The share of the weight that was classed rightly. */
  accuracy: number;
}

const LIBSVM_GRID: Grid = {
  costs: range(-5, 16, 2).map((power) => 2 ** power),
  gammas: range(-15, 4, 2).map((power) => 2 ** power),
};

function accuracyOf(all: WeightedPoints, gamma: number, train: PairTrainer, options?: FoldOptions): number {
  const { points, labels, weights = new Float64Array(labels.length).fill(1) } = all;
  const found = crossValidated(
    labels,
    (learned, held) => {
      const part = { ...weightedPart(all, learned), labels: Uint16Array.from(learned, (t) => labels[t]) };
      return classify(oneAgainstOne(part, { kind: 'gaussian', gamma }, train), pick(points, held));
    },
    options,
  );
  return sum(weights, (weight, t) => (found[t] === labels[t] ? weight : 0)) / sum(weights);
}

/** Every cell is tried on the same folds. Of equals the first is best. */
export function gridSearch(
  all: WeightedPoints,
  trainerAt: (cost: number) => PairTrainer,
  { costs, gammas }: Grid = LIBSVM_GRID,
  options?: FoldOptions,
): { best: Cell; cells: Cell[] } {
  const cells = cross(costs, gammas, (cost, gamma) => ({
    cost,
    gamma,
    accuracy: accuracyOf(all, gamma, trainerAt(cost), options),
  }));
  const best = greatest(cells, ({ accuracy }) => accuracy);
  if (!best) throw new RangeError('the grid is empty');
  return { best, cells };
}
