// Smoothed error estimates over (ν₊, ν₋, σ), and the searches of Davenport et al., §3.
import { cross, least, range, sum } from 'd3-array';
import type { Criterion, Rates } from './rates.ts';

const WIDTH_AXIS = 2;
/** The window's deviation is one cell, but along ν at most this share of the axis, or it would blur a coarse grid flat. */
const MAX_DEVIATION = 0.1;

/** Places along ν₊, ν₋ and σ. A grid's shape is given the same way. */
export type Cell = readonly number[];
/** Null where there is no machine. */
export type ErrorGrid = (cell: Cell) => Rates | null;

export const SMOOTHINGS = ['3d', '2d', 'none'] as const;
export const SEARCHES = ['descent-3d', 'descent-2d', 'grid'] as const;
export type Smoothing = (typeof SMOOTHINGS)[number];
export type Search = (typeof SEARCHES)[number];

function cellsOf([first, second, third]: readonly number[][]): Cell[] {
  return first.flatMap((place) => cross(second, third, (next, last) => [place, next, last]));
}

/**
 * Filters both rates with a Gaussian window of three cells an axis. Weights are renormalised over the cells that have
 * a machine, since zeros beyond the border would draw the search there. Cells are read only as they are needed, which
 * makes a line search the paper's tube search.
 */
export function smoothed(grid: ErrorGrid, shape: Cell, smoothing: Smoothing): ErrorGrid {
  if (smoothing === 'none') return grid;
  const deviations = shape.map((length, axis) =>
    axis === WIDTH_AXIS ? 1 : Math.min(1, MAX_DEVIATION * length),
  );
  return (cell) => {
    if (!grid(cell)) return null;
    const spans = cell.map((place, axis) =>
      smoothing === '2d' && axis === WIDTH_AXIS
        ? [place]
        : range(Math.max(0, place - 1), Math.min(shape[axis], place + 2)),
    );
    const window = cellsOf(spans).flatMap((near) => {
      const rates = grid(near);
      const weight = Math.exp(
        -sum(near, (place, axis) => ((place - cell[axis]) / deviations[axis]) ** 2) / 2,
      );
      return rates ? [{ rates, weight }] : [];
    });
    const meanOf = (kind: keyof Rates): number =>
      sum(window, ({ rates, weight }) => weight * rates[kind]) / sum(window, ({ weight }) => weight);
    return { falseAlarms: meanOf('falseAlarms'), misses: meanOf('misses') };
  };
}

/** Algorithm 2. It moves only for a gain, so it ends. */
function descend(lossAt: (cell: Cell) => number, shape: Cell, start: Cell, axes: readonly number[]): Cell {
  let current = start;
  while (lossAt(current) > 0) {
    const lines = axes.flatMap((axis) => range(shape[axis]).map((place) => current.with(axis, place)));
    const best = least([current, ...lines], lossAt)!;
    if (best === current) break;
    current = best;
  }
  return current;
}

/** Where no cell that it meets has a machine, it gives one that has none. */
export function bestCell(
  grid: ErrorGrid,
  shape: Cell,
  criterion: Criterion,
  search: Search,
  start: Cell,
): Cell {
  const lossAt = (cell: Cell): number => {
    const rates = grid(cell);
    return rates ? criterion(rates) : Infinity;
  };
  if (search === 'descent-3d') return descend(lossAt, shape, start, [0, 1, WIDTH_AXIS]);
  const candidates =
    search === 'grid'
      ? cellsOf(shape.map((length) => range(length)))
      : range(shape[WIDTH_AXIS]).map((width) =>
          descend(lossAt, shape, start.with(WIDTH_AXIS, width), [0, 1]),
        );
  return least([start, ...candidates], lossAt)!;
}
