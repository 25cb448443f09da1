// The convex relaxation in which `M = Σ μ yyᵀ`, over a working set of labellings y, stands for one labelling.
import { range, sum } from 'd3-array';
import { dot } from '../../../math/vector.ts';
import { solveBox, type Term } from '../../solvers/margin/box-dual.ts';
import { emptyTable, type Table } from '../../solvers/margin/table.ts';

export interface Mixture {
  members: Int8Array[];
  /** μ, on the simplex. */
  shares: number[];
  /** A dual variable for each term. */
  alpha: Float64Array;
  /** The least loss under the kernel `K∘M`. */
  value: number;
}

export interface Effort {
  rounds: number;
  tolerance: number;
}

/** The features of `K∘M`: a signed copy of the row for each member. */
function stacked(
  { values, count, width }: Table,
  members: readonly Int8Array[],
  shares: readonly number[],
): Table {
  const table = emptyTable(count, width * members.length);
  members.forEach((signs, member) => {
    const root = Math.sqrt(shares[member]);
    for (let row = 0; row < count; row++) {
      const at = row * table.width + member * width;
      for (let k = 0; k < width; k++) table.values[at + k] = root * signs[row] * values[row * width + k];
    }
  });
  return table;
}

/** Alternates the dual with multiplicative steps on μ, none of which raises the value. The terms take every label as +1. */
export function mixed(
  table: Table,
  terms: readonly Term[],
  start: Pick<Mixture, 'members' | 'shares'> & { alpha?: Float64Array },
  { rounds, tolerance }: Effort,
): Mixture {
  const { members } = start;
  for (let { shares, alpha: known } = start, round = 1; ; round++) {
    const { w, alpha, value } = solveBox(stacked(table, members, shares), terms, { start: known, tolerance });
    const lengths = range(members.length).map((member) => {
      const own = w.subarray(member * table.width, (member + 1) * table.width);
      return Math.sqrt(shares[member] * dot(own, own));
    });
    const total = sum(lengths);
    if (round >= rounds || total === 0) return { members, shares, alpha, value };
    [shares, known] = [lengths.map((length) => length / total), alpha];
  }
}
