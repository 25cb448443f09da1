// Two-class problems, and how a problem becomes one for each class.
import { mean, min, range, sum } from 'd3-array';
import {
  type BoxOptions,
  type BoxSolution,
  hinge,
  solveBox,
  type Term,
} from '../../solvers/margin/box-dual.ts';
import type { Table } from '../../solvers/margin/table.ts';
import { UNKNOWN } from './implied.ts';
import type { RefineProblem } from './problem.ts';

/** Enough to place a boundary, and quick enough to follow a stroke. */
export const BRISK: BoxOptions = { tolerance: 0.1, sweeps: 30 };

type LabelledRows = Pick<RefineProblem, 'table' | 'labels' | 'costs' | 'classes'>;

export interface Sides {
  table: Table;
  /** A sign of 0 is for a point of neither side. */
  known: { row: number; sign: number; cost: number }[];
  unknown: number[];
}

export function hingesOf({ known }: Sides): Term[] {
  return known.filter(({ sign }) => sign !== 0).map(({ row, sign, cost }) => hinge(row, sign, cost));
}

export function supervised(sides: Sides, effort: BoxOptions = BRISK): BoxSolution {
  return solveBox(sides.table, hingesOf(sides), effort);
}

function sidesOf({ table, labels, costs, classes }: LabelledRows, label: number): Sides {
  const rows = range(table.count);
  const signOf = (own: number): number => (own === classes ? 0 : own === label ? 1 : -1);
  return {
    table,
    known: rows
      .filter((row) => labels[row] !== UNKNOWN)
      .map((row) => ({ row, sign: signOf(labels[row]), cost: costs[row] })),
    unknown: rows.filter((row) => labels[row] === UNKNOWN),
  };
}

/** A plane for each class against the rest. Two classes need one fit. */
export function againstRest(problem: LabelledRows, fit: (sides: Sides) => Float64Array): Float64Array[] {
  if (problem.classes > 2) return range(problem.classes).map((label) => fit(sidesOf(problem, label)));
  const w = fit(sidesOf(problem, 0));
  return [w, w.map((weight) => -weight)];
}

/** The plain SVM on the rows that have a class. */
export function supervisedPlanes(problem: LabelledRows): Float64Array[] {
  return againstRest(problem, (sides) => supervised(sides).w);
}

/** The same, once a method has given some rows their classes. */
export function planesFor(problem: LabelledRows, calls: ReadonlyMap<number, number>): Float64Array[] {
  const least = min(problem.costs.filter((cost) => cost > 0))!;
  return supervisedPlanes({
    ...problem,
    labels: problem.labels.map((label, row) => calls.get(row) ?? label),
    costs: problem.costs.map((cost) => cost || least),
  });
}

/** The rule U C* = L C, times `weight`. An unknown point never counts for more than a known one. */
export function unknownCost({ known, unknown }: Sides, weight: number): number {
  const costs = known.map(({ cost }) => cost);
  return Math.min(mean(costs)!, (weight * sum(costs)) / unknown.length);
}
