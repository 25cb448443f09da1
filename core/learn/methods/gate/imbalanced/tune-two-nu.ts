// Chooses ν₊, ν₋ and the kernel's width for one pair by cross-validation.
import { leastIndex, range } from 'd3-array';
import { remembered } from '../../../../remembered.ts';
import { recordFallback } from '../../../fit-notes.ts';
import type { Fold } from '../../../folds.ts';
import { NoMarginError } from '../../../solvers/svm/classify.ts';
import type { Machine } from '../../../solvers/svm/machine.ts';
import { bestCell, type Cell, type ErrorGrid, type Search, smoothed, type Smoothing } from './error-grid.ts';
import { FOLD_TOLERANCE, foldsOf, gaussian, type Pair, usualGamma } from './pair.ts';
import { type Criterion, type Rates, ratesOf } from './rates.ts';
import { biasShifted, type Nus, ordinaryNus, positiveShare, twoCSvm, twoNuSvc } from './two-nu.ts';

/** A ν that needs a higher C than this counts as leaving no margin. Such fits are slow, and follow noise. */
const MAX_C = 100;
/** As powers of 2 times the usual γ. Seven widths take σ from twice the median distance to an eighth of it. */
const MIDDLE_WIDTH = 2;
const WIDTH_STEP = 4 / 3;

/** The second and third are the paper's baselines. */
export const FORMS = ['two-nu', 'balanced', 'bias-shift'] as const;
export type Form = (typeof FORMS)[number];

export interface TwoNuGrid {
  nus: readonly number[];
  gammas: readonly number[];
}

export interface TwoNuOptions {
  form: Form;
  criterion: Criterion;
  search: Search;
  smoothing: Smoothing;
}

export interface TunedTwoNu {
  machine: Machine;
  gamma: number;
  nus: Nus;
  /** The estimate by which the cell was chosen, if there was any. */
  rates: Rates | null;
}

/** The ν are squares of even steps, since populations that barely touch need small ones. */
export function gridFor(pair: Pair, steps: number, widths: number): TwoNuGrid {
  const usual = usualGamma(pair);
  return {
    nus: range(steps).map((step) => ((step + 1) / (steps + 0.5)) ** 2),
    gammas: range(widths).map((step) => usual * 2 ** (MIDDLE_WIDTH + WIDTH_STEP * (step - (widths >> 1)))),
  };
}

export function shapeOf({ nus, gammas }: TwoNuGrid, form: Form): Cell {
  return [nus.length, form === 'two-nu' ? nus.length : 1, gammas.length];
}

export function startOf({ nus, gammas }: TwoNuGrid, form: Form): Cell {
  const half = leastIndex(nus, (a, b) => Math.abs(a - 0.5) - Math.abs(b - 0.5))!;
  return [half, form === 'two-nu' ? half : 0, gammas.length >> 1];
}

function nusAt(pair: Pair, { nus }: TwoNuGrid, [first, second]: Cell, form: Form): Nus {
  if (form === 'bias-shift') return ordinaryNus(pair, nus[first]);
  return [nus[first], nus[form === 'balanced' ? first : second]];
}

function withMargin(pair: Pair, gamma: number, nus: Nus, tolerance?: number): Machine | null {
  try {
    return twoNuSvc(pair, gaussian(gamma), nus, { maxC: MAX_C, tolerance });
  } catch (error) {
    if (error instanceof NoMarginError) return null;
    throw error;
  }
}

type Training = Pick<TwoNuOptions, 'form' | 'criterion'>;

function finished(machine: Machine, pair: Pair, { form, criterion }: Training): Machine {
  return form === 'bias-shift' ? biasShifted(machine, pair, criterion) : machine;
}

export function crossValidatedGrid(
  pair: Pair,
  folds: readonly Fold<Pair>[],
  grid: TwoNuGrid,
  training: Training,
): ErrorGrid {
  return remembered((cell) => {
    // Thinning changes the ratio of the classes, so ν₊ and ν₋ are those of the whole pair.
    const nus = nusAt(pair, grid, cell, training.form);
    const trials = [];
    for (const { learned, held } of folds) {
      const machine = withMargin(learned, grid.gammas[cell[2]], nus, FOLD_TOLERANCE);
      if (!machine) return null;
      trials.push({ machine: finished(machine, learned, training), held });
    }
    return trials.length > 0 ? ratesOf(trials) : null;
  });
}

/** Where all the points leave no margin, it is the 2C-SVM of the highest C, which is the same as raising both ν. */
export function fitAt(
  pair: Pair,
  grid: TwoNuGrid,
  cell: Cell,
  training: Training,
): Omit<TunedTwoNu, 'rates'> {
  const gamma = grid.gammas[cell[2]];
  const nus = nusAt(pair, grid, cell, training.form);
  const own = withMargin(pair, gamma, nus);
  if (!own)
    recordFallback('ν left no margin between some populations, so the 2C-SVM took its place for those.');
  const machine = own ?? twoCSvm(pair, gaussian(gamma), MAX_C, positiveShare(pair, nus));
  return { machine: finished(machine, pair, training), gamma, nus };
}

/** A fold learns from at most `rows` of each class. ν₊ and ν₋ are shares, so they carry over to all the points. */
export function tuneTwoNu(
  pair: Pair,
  grid: TwoNuGrid,
  options: TwoNuOptions & { rows: number; seed: number },
): TunedTwoNu {
  const { form, criterion, search, smoothing, rows, seed } = options;
  const shape = shapeOf(grid, form);
  const errors = smoothed(
    crossValidatedGrid(pair, foldsOf(pair, rows, seed), grid, options),
    shape,
    smoothing,
  );
  const cell = bestCell(errors, shape, criterion, search, startOf(grid, form));
  return { ...fitAt(pair, grid, cell, options), rates: errors(cell) };
}
