// The linear constraints on a symmetric matrix X.
import { clamp } from '../../../math/vector.ts';

const SWEEPS = 4;

/** `low ≤ Σ weight * X[row][column] ≤ high`. */
export interface Sum {
  terms: [row: number, column: number, weight: number][];
  low: number;
  high: number;
}

export interface Constraints {
  size: number;
  /** The range of an entry, which is asked for `row ≥ column`. Equal ends fix it. */
  bounds(row: number, column: number): [low: number, high: number];
  sums: readonly Sum[];
}

/** Holds each row's weighted sum within limits. The weights are those of the first rows and columns. */
export function balanceOf(weights: ArrayLike<number>, low: number, high: number): Sum[] {
  return Array.from(weights, (_, row) => ({
    terms: Array.from(weights, (weight, column): Sum['terms'][number] => [row, column, weight]),
    low,
    high,
  }));
}

/** A sum as a symmetric matrix of length 1. */
interface Slab {
  places: Uint32Array;
  normal: Float64Array;
  low: number;
  high: number;
}

function slabOf({ terms, low, high }: Sum, size: number): Slab {
  const entries = new Map<number, number>();
  for (const [row, column, weight] of terms) {
    for (const at of [row * size + column, column * size + row])
      entries.set(at, (entries.get(at) ?? 0) + weight / 2);
  }
  const length = Math.sqrt([...entries.values()].reduce((sum, weight) => sum + weight ** 2, 0)) || 1;
  return {
    places: Uint32Array.from(entries.keys()),
    normal: Float64Array.from(entries.values(), (weight) => weight / length),
    low: low / length,
    high: high / length,
  };
}

export interface Polyhedron {
  /** Hildreth's method, resumed at each call, so it becomes exact as the matrices settle. */
  nearest(matrix: Float64Array): Float64Array;
  /** The distance to the constraint that is broken most. */
  violation(matrix: Float64Array): number;
}

export function polyhedronOf({ size, bounds, sums }: Constraints): Polyhedron {
  const lows = new Float64Array(size * size);
  const highs = new Float64Array(size * size);
  for (let row = 0; row < size; row++) {
    for (let column = 0; column <= row; column++) {
      const ends = bounds(row, column);
      for (const at of [row * size + column, column * size + row]) [lows[at], highs[at]] = ends;
    }
  }
  const slabs = sums.map((sum) => slabOf(sum, size));
  const multipliers = new Float64Array(slabs.length);

  function push(matrix: Float64Array, { places, normal }: Slab, distance: number): void {
    if (distance !== 0) for (let k = 0; k < places.length; k++) matrix[places[k]] -= distance * normal[k];
  }
  function boxedSum(matrix: Float64Array, { places, normal }: Slab): number {
    let sum = 0;
    for (let k = 0; k < places.length; k++)
      sum += normal[k] * clamp(matrix[places[k]], lows[places[k]], highs[places[k]]);
    return sum;
  }
  const excess = (value: number, low: number, high: number): number => value - clamp(value, low, high);

  return {
    nearest(matrix) {
      const moved = matrix.slice();
      slabs.forEach((slab, k) => push(moved, slab, multipliers[k]));
      for (let sweep = 0; sweep < SWEEPS; sweep++) {
        slabs.forEach((slab, k) => {
          const next = excess(boxedSum(moved, slab) + multipliers[k], slab.low, slab.high);
          push(moved, slab, next - multipliers[k]);
          multipliers[k] = next;
        });
      }
      for (let at = 0; at < moved.length; at++) moved[at] = clamp(moved[at], lows[at], highs[at]);
      return moved;
    },
    violation: (matrix) =>
      slabs.reduce(
        (worst, slab) => Math.max(worst, Math.abs(excess(boxedSum(matrix, slab), slab.low, slab.high))),
        matrix.reduce((worst, value, at) => Math.max(worst, Math.abs(excess(value, lows[at], highs[at]))), 0),
      ),
  };
}
