// Dual coordinate descent for multi-class methods, where one row's variables move together.
import { range, shuffler } from 'd3-array';
import { seededRandom } from '../../../../math/random.ts';
import { addRow, rowOf, scoreAt } from '../../../solvers/margin/table.ts';
import type { MultiClassProblem } from './joint.ts';

/** Writes the best factors of a row in each class's plane, given its scores without them and its squared length. */
export type BlockStep = (factors: Float64Array, row: number, scores: Float64Array, length: number) => void;

export interface BlockDual {
  planes: Float64Array[];
  sweep(step: BlockStep): void;
}

/** The planes start as given, or at 0. */
export function blockDual(
  { table, classes }: MultiClassProblem,
  planes: Float64Array[] = range(classes).map(() => new Float64Array(table.width)),
): BlockDual {
  const held = new Float64Array(table.count * classes);
  const scores = new Float64Array(classes);
  const factors = new Float64Array(classes);
  const order = range(table.count);
  const shuffle = shuffler(seededRandom(1));
  const lengths = order.map((row) => scoreAt(table, row, rowOf(table, row)));
  return {
    planes,
    sweep(step) {
      for (const row of shuffle(order)) {
        const at = row * classes;
        for (let label = 0; label < classes; label++)
          scores[label] = scoreAt(table, row, planes[label]) - lengths[row] * held[at + label];
        step(factors, row, scores, lengths[row]);
        for (let label = 0; label < classes; label++) {
          if (factors[label] === held[at + label]) continue;
          addRow(planes[label], table, row, factors[label] - held[at + label]);
          held[at + label] = factors[label];
        }
      }
    },
  };
}

/** The level at which `level = base + slope * Σ max(0, value - level)`. Newton's method finds it without sorting. */
export function levelAmong(values: Float64Array, base: number, slope: number): number {
  let level = base;
  for (let round = 0, before = 0; round <= values.length; round++) {
    let above = 0;
    let total = 0;
    for (let place = 0; place < values.length; place++) {
      if (values[place] <= level) continue;
      above++;
      total += values[place];
    }
    if (above === before) break;
    before = above;
    level = (base + slope * total) / (1 + slope * above);
  }
  return level;
}
