// Algorithms 1 and 2 of Zeng and Cheung (2012).
import { range, sum } from 'd3-array';
import { principalAxes } from '../../../math/matrix.ts';
import { dot } from '../../../math/vector.ts';
import { addRow, emptyTable, gramOf, rowOf, type Table } from '../../solvers/margin/table.ts';
import { whitened } from '../../solvers/margin/whiten.ts';
import { boundAt, type Frozen, frozenAt, type PairProblem } from './pair-loss.ts';

/** The pairs alone decide these first rounds. */
const WARM_ROUNDS = 3;
const TOLERANCE = 0.01;
/** The scatter of pairs that belong together is often singular. */
const RIDGE = 0.01;

function differencesOf({ table, pairs }: PairProblem, same: boolean): Table {
  const own = pairs.filter((pair) => pair.same === same);
  const differences = emptyTable(own.length, table.width);
  own.forEach(({ rows }, place) =>
    rows.forEach((row, end) =>
      addRow(rowOf(differences, place), table, row, (1 - 2 * end) / Math.sqrt(own.length)),
    ),
  );
  return differences;
}

/** The directions that best part what differs and join what is the same (18). Null where the pairs do not give enough. */
export function startFromPairs(problem: PairProblem): Float64Array[] | null {
  const within = gramOf(differencesOf(problem, true));
  const between = differencesOf(problem, false);
  const ridge = (RIDGE * sum(within, (row, k) => row[k])) / within.length;
  if (ridge === 0 || between.count === 0 || problem.clusters > within.length) return null;
  const { table, restore } = whitened(
    between,
    within.map((row, k) => row.with(k, row[k] + ridge)),
  );
  return principalAxes(gramOf(table))
    .slice(0, problem.clusters)
    .map(({ vector }) => restore(Float64Array.from(vector)));
}

/** Projected subgradient steps, counted on from `taken`. They may rise, so the best point is kept. */
export function descended(
  problem: PairProblem,
  frozen: Frozen,
  start: Float64Array[],
  steps: number,
  taken = 0,
): { planes: Float64Array[]; value: number } {
  const { table, clusters, lambda, delta } = problem;
  const radius = Math.sqrt((1 + delta) / lambda);
  let planes = start;
  let best = { planes: start, value: Infinity };
  for (const step of range(taken + 1, taken + steps + 1)) {
    const { value, slopes } = boundAt(problem, frozen, planes);
    if (value < best.value) best = { planes, value };
    const moved = planes.map((w) => w.map((weight) => weight * (1 - 1 / step)));
    for (let at = 0; at < slopes.length; at++)
      if (slopes[at] !== 0)
        addRow(moved[at % clusters], table, Math.floor(at / clusters), -slopes[at] / (lambda * step));
    const shrink = radius / Math.sqrt(sum(moved, (w) => dot(w, w)));
    planes = shrink < 1 ? moved.map((w) => w.map((weight) => weight * shrink)) : moved;
  }
  return best;
}

/** A plane for each cluster. */
export function clusterByPairs(
  problem: PairProblem,
  start: Float64Array[],
  rounds: number,
  steps: number,
): Float64Array[] {
  // The winner's own term is a constant, which would loosen the rule for stopping.
  const constant = problem.free.length > 0 ? problem.delta / problem.clusters : 0;
  let now = { planes: start, value: Infinity };
  for (let round = 0; round < rounds; round++) {
    const own = round < WARM_ROUNDS ? { ...problem, delta: 0 } : problem;
    const before = now.value - constant;
    now = descended(own, frozenAt(own, now.planes), now.planes, steps, round * steps);
    if (round > WARM_ROUNDS && now.value - constant > (1 - TOLERANCE) * before) break;
  }
  return now.planes;
}
