// Tayal's four ways to find the weights z of a kernel's features (chapter 7).
import { dot, type Vector } from '../../../math/vector.ts';
import { asTrial, recordSolve } from '../../fit-notes.ts';
import { scoresIn } from '../../solvers/margin/table.ts';
import type { Effort } from '../../solvers/minimise.ts';
import { overEverything, overScaleAndWeights, overWeights, type Selection } from './objectives.ts';
import { smoothSvm } from './smooth-svm.ts';
import { minimiseInRegion } from './trust-region.ts';
import { WeightedKernel } from './weighted-kernel.ts';

/** A weight counts as zero below this share of the largest. */
const NEGLIGIBLE = 0.01;
const SETTLED = 0.01;
const FULL_EFFORT: Effort = { steps: 80, tolerance: 1e-6 };
const STEP_TOLERANCE = 1e-4;

export interface Alternation {
  mode: 'simple' | 'ao-i' | 'ao-ii';
  /** The most turns, each of which fits the machine and then the weights. */
  turns: number;
  /** The most Newton steps on the weights in one turn. */
  steps: number;
}

function withoutNegligible(z: Vector): Vector {
  const least = NEGLIGIBLE * Math.max(...z);
  return z.map((weight) => (weight < least ? 0 : weight));
}

/** FULL-FS. */
export function weighInFull(selection: Selection, start: Vector, effort = FULL_EFFORT): Vector {
  const { points, y, C } = selection;
  const { beta, offset } = smoothSvm(new WeightedKernel(points, start).matrix, y, C);
  const all = [offset, ...beta, ...start];
  const found = minimiseInRegion((x) => overEverything(selection, x), all, y.length + 1, effort);
  return withoutNegligible(found.slice(y.length + 1));
}

function nextWeights(selection: Selection, z: Vector, { mode, steps }: Alternation): Vector {
  const effort = { steps, tolerance: STEP_TOLERANCE };
  const { matrix } = new WeightedKernel(selection.points, z);
  const machine = smoothSvm(matrix, selection.y, selection.C);
  if (mode === 'simple') return minimiseInRegion((x) => overWeights(selection, machine, x), z, 0, effort);
  const margin = mode === 'ao-i' ? 'geometric' : 'functional';
  const scale =
    mode === 'ao-i' ? 1 : Math.sqrt(Math.max(0, dot(machine.beta, scoresIn(matrix, machine.beta))));
  return minimiseInRegion(
    (x) => overScaleAndWeights(selection, machine, margin, x),
    [scale, ...z],
    0,
    effort,
  ).slice(1);
}

/** Algorithms 1 to 3. The steps of AO-II share no objective, so nothing but `turns` makes sure that it ends. */
export function weighByTurns(selection: Selection, start: Vector, alternation: Alternation): Vector {
  let z = start;
  let isSettled = false;
  for (let turn = 0; turn < alternation.turns && !isSettled; turn++) {
    const before = z;
    z = withoutNegligible(asTrial(() => nextWeights(selection, before, alternation)));
    // The first turn of AO-II often only shrinks every weight, which is no sign that it has settled.
    isSettled =
      alternation.mode === 'ao-ii'
        ? turn > 0 && z.every((weight, l) => weight > 0 === before[l] > 0)
        : z.every((weight, l) => Math.abs(weight - before[l]) < SETTLED);
  }
  recordSolve(isSettled);
  return z;
}
