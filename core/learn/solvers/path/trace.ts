// The path engine: solve for a direction, move to the nearest change of sides, update the system, and repeat.
import { clamp } from '../../../math/vector.ts';
import { combined, scoresIn } from '../margin/table.ts';
import { ActiveSystem, largestIn } from './active-system.ts';
import { Position, type Change, type Limits, type Motion } from './position.ts';
import type { Costs, PathProblem, Solution } from './problem.ts';

/** Curvature is a sum of squares, so its rounding noise is far below this. */
const FLAT = 1e-20;
/** Ties leave weights in use that are 0 but for rounding. The columns are taken to be of moderate size. */
const NO_WEIGHT = 1e-13;
const STEPS_PER_MEMBER = 200;
const LARGEST_ERROR = 1e-6;
const STEPS_BETWEEN_CHECKS = 32;

export interface Kink {
  /** From 0 to 1. Where kinks share it the solution jumps, and every point between them is a solution. */
  at: number;
  w: Float64Array;
  /** The slope of each row's loss, which is its dual variable. */
  duals: Float64Array;
}

/**
 * The exact solutions as the costs move evenly from one set to another. They are linear between kinks, of which the first
 * is at 0 and the last at 1. Kinks are found as they are asked for, so a caller may stop early.
 */
export function* tracePath(problem: PathProblem, from: Costs, to: Costs): Generator<Kink> {
  const { count } = problem.table;
  const { solution, sides, limits } = restingStart(problem, limitsOf(from));
  const system = new ActiveSystem(problem, sides);
  const position = new Position(solution, sides, limits);
  const kinkAt = (at: number): Kink => ({
    at,
    w: solution.values.slice(count).map((weight) => (Math.abs(weight) < NO_WEIGHT ? 0 : weight)),
    duals: solution.slopes.slice(0, count),
  });
  // A first leg, from costs under which w is 0, does the work of the linear programme that a path otherwise starts with.
  position.headFor(limitsOf(from));
  Array.from(walk(problem, system, position, false));
  yield kinkAt(0);
  position.headFor(limitsOf(to));
  for (const left of walk(problem, system, position, true)) yield kinkAt(1 - left);
}

function limitsOf({ rows, weights }: Costs): Limits {
  const all = [...rows, ...weights];
  return { low: Float64Array.from(all, ([low]) => low), high: Float64Array.from(all, ([, high]) => high) };
}

/** The solution w = 0, with the penalties raised as far as it needs. */
function restingStart(
  { table, targets, softness }: PathProblem,
  limits: Limits,
): { solution: Solution; sides: Int8Array; limits: Limits } {
  const { low, high } = limits;
  const values = new Float64Array(low.length);
  const slopes = new Float64Array(low.length);
  const sides = new Int8Array(low.length);
  for (let row = 0; row < table.count; row++) {
    const wanted = softness > 0 ? targets[row] / softness : targets[row] < 0 ? -Infinity : Infinity;
    slopes[row] = clamp(wanted, low[row], high[row]);
    sides[row] = wanted > high[row] ? 1 : wanted < low[row] ? -1 : 0;
    if (sides[row] !== 0) values[row] = targets[row] - softness * slopes[row];
  }
  combined(table, slopes).forEach((pull, j) => {
    const k = table.count + j;
    slopes[k] = pull;
    if (pull > high[k]) high[k] = pull + 1;
    if (pull < low[k]) low[k] = pull - 1;
  });
  return { solution: { values, slopes }, sides, limits };
}

/** Walks one leg, and gives the share of it that is left after each move. */
function* walk(
  problem: PathProblem,
  system: ActiveSystem,
  position: Position,
  isLastLeg: boolean,
): Generator<number> {
  for (let step = 1; step <= STEPS_PER_MEMBER * system.sides.length; step++) {
    const { change, length } = position.advance(
      { ...system.respond(position.forcing()), pace: 1 },
      isLastLeg,
    );
    if (!change || step % STEPS_BETWEEN_CHECKS === 0) checkOptimal(problem, position.solution);
    if (!change || length > 0) yield position.left;
    if (!change) return;
    if (system.tryChange(change.k, change.side)) continue;

    const jump = jumpAfter(problem, system, change);
    system.sides[change.k] = change.side;
    if (jump) {
      const landing = position.advance(jump, isLastLeg);
      system.sides[landing.change!.k] = landing.change!.side;
      if (landing.length > 0) yield position.left;
    }
    system.rebuild();
  }
  throw new RangeError('the solution path does not end');
}

/** Where a change leaves the system singular, the solution slides at fixed costs until a second change mends it. */
function jumpAfter(problem: PathProblem, system: ActiveSystem, { k, side }: Change): Motion | null {
  const { table, softness, ridges } = problem;
  const push = new Float64Array(system.sides.length);
  push[k] = side - system.sides[k];
  const rates = system.respond(push);
  const curvature = rates.slopes.reduce(
    (sum, slope, at) =>
      sum + (at < table.count ? softness * slope ** 2 : ridges[at - table.count] * rates.values[at] ** 2),
    0,
  );
  return curvature <= FLAT * largestIn(rates) ** 2 ? { ...rates, pace: 0 } : null;
}

/** Rounding that has built up must end in an error, and never in a wrong path. */
function checkOptimal({ table, targets, softness, ridges }: PathProblem, solution: Solution): void {
  const { values, slopes } = solution;
  const w = values.subarray(table.count);
  const allowed = LARGEST_ERROR * Math.max(1, largestIn(solution));
  const isSmall = (error: number): boolean => Math.abs(error) <= allowed;
  const holds =
    scoresIn(table, w).every((score, i) => isSmall(targets[i] - score - softness * slopes[i] - values[i])) &&
    combined(table, slopes).every((pull, j) => isSmall(pull - ridges[j] * w[j] - slopes[table.count + j]));
  if (!holds) throw new RangeError('the solution path lost its accuracy');
}
