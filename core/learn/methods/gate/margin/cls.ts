// Composite least squares (Park, chapter 4): all classes in one pass, with probabilities.
import { range } from 'd3-array';
import { CholeskyDecomposition, LuDecomposition, Matrix } from 'ml-matrix';
import * as z from 'zod';
import type { GateMethod, Points, Prediction } from '../../../method.ts';
import { countOf } from '../../../points.ts';
import { scoresOn } from '../../../solvers/margin/surface.ts';
import { combined, gramOf } from '../../../solvers/margin/table.ts';
import { adapted, type AdaptedModel } from './adapted.ts';
import { jointSchema, learnJoint, type MultiClassProblem, type Joint } from './joint.ts';
import { sharedParameters } from './margin-method.ts';
import { centred } from './space.ts';

const ROWS = 12_000;
const CHUNK = 1 << 14;
/** Odds of 3 to 1 are a lead of 1. */
const CLEAR = Math.log(3);
/** Keeps the formulas finite where a score overshoots its target. */
const CLEARANCE = 1e-6;

/** The mixes of the two losses whose scores can be turned into probabilities. */
const mixSchema = z.literal([0, 0.5, 1]);
type Mix = z.infer<typeof mixSchema>;

/** Eq. 4.14, on the scale whose targets are `classes - 1` and -1. `mix` is the thesis's γ. */
export function solveCls(
  { table, labels, weights, classes }: MultiClassProblem,
  { mix, lambda }: { mix: number; lambda: number },
): Float64Array[] {
  const whole = new Matrix(gramOf(table, weights));
  const identity = Matrix.eye(table.width);
  const inverseOf = (matrix: Matrix): Matrix => new CholeskyDecomposition(matrix).solve(identity);
  const common = Matrix.mul(whole, 1 - mix).add(Matrix.mul(identity, lambda));
  const shared = mix === 0.5 ? inverseOf(common) : null;
  const fits = range(classes).map((label) => {
    const own = weights.map((weight, row) => (labels[row] === label ? weight : 0));
    const targets = weights.map(
      (weight, row) => weight * (labels[row] === label ? mix * (classes - 1) : mix - 1),
    );
    const inverse = shared ?? inverseOf(new Matrix(gramOf(table, own)).mul(2 * mix - 1).add(common));
    return { inverse, free: inverse.mmul(Matrix.columnVector([...combined(table, targets)])) };
  });
  const total = (parts: Matrix[]): Matrix => parts.reduce((all, part) => Matrix.add(all, part));
  const inverses = total(fits.map(({ inverse }) => inverse));
  const coupling = new LuDecomposition(inverses).solve(total(fits.map(({ free }) => free)));
  return fits.map(({ inverse, free }) => Float64Array.from(free.sub(inverse.mmul(coupling)).getColumn(0)));
}

/** Turns one point's scores into probabilities, in place (Eqs. 4.6 to 4.8). */
export function toProbabilities(scores: Float64Array, mix: Mix): Float64Array {
  const classes = scores.length;
  let total = 0;
  for (let label = 0; label < classes; label++) {
    const score = scores[label];
    if (mix === 0.5) scores[label] = (1 + score) / classes;
    else total += scores[label] = 1 / Math.max(CLEARANCE, mix === 0 ? 1 + score : classes - 1 - score);
  }
  let kept = 0;
  for (let label = 0; label < classes; label++) {
    if (mix === 0) scores[label] = 1 - ((classes - 1) * scores[label]) / total;
    kept += scores[label] = Math.max(CLEARANCE, scores[label]);
  }
  for (let label = 0; label < classes; label++) scores[label] /= kept;
  return scores;
}

function toLogProbabilities(columns: Float64Array[], mix: Mix): void {
  for (const row of columns[0].keys()) {
    const scores = Float64Array.from(columns, (column) => column[row]);
    toProbabilities(scores, mix).forEach(
      (probability, label) => (columns[label][row] = Math.log(probability)),
    );
  }
}

interface ClsModel {
  joint: Joint;
  mix: Mix;
}

function decide({ joint, mix }: ClsModel, points: Points, classes: number): Prediction {
  const { present, origin, surface } = joint;
  const count = countOf(points);
  const labels = new Uint16Array(count);
  const rivals = new Uint16Array(count);
  const leads = new Float32Array(count);
  const expected = range(classes).map(() => range(classes).fill(0));
  const factors = joint.offsets.map((offset) => Math.exp(offset - Math.max(...joint.offsets)));
  const odds = new Float64Array(present.length);
  for (let start = 0; start < count; start += CHUNK) {
    const chunk = points.map((column) => column.subarray(start, start + CHUNK));
    const scores = scoresOn(surface, centred(chunk, origin));
    for (let event = 0; event < scores[0].length; event++) {
      for (let place = 0; place < odds.length; place++) odds[place] = scores[place][event];
      toProbabilities(odds, mix);
      let best = 0;
      let next = 0;
      let total = 0;
      for (let place = 0; place < odds.length; place++) {
        total += odds[place] *= factors[place];
        if (odds[place] > odds[best]) {
          next = best;
          best = place;
        } else if (next === best || odds[place] > odds[next]) next = place;
      }
      labels[start + event] = present[best];
      rivals[start + event] = present[next];
      leads[start + event] = next === best ? Infinity : Math.log(odds[best] / odds[next]) / CLEAR;
      const row = expected[present[best]];
      for (let place = 0; place < odds.length; place++) row[present[place]] += odds[place] / total / count;
    }
  }
  return { labels, rivals, leads, doubts: [], outlook: { expected, trials: [], movedFar: [] } };
}

export const cls: GateMethod<Record<string, unknown>, AdaptedModel<ClsModel>> = adapted({
  id: 'cls',
  name: 'Composite least squares',
  parameters: z.object({
    mix: mixSchema.default(0.5).describe('The weight on a point’s own score, against those of other classes'),
    lambda: z.number().min(1e-5).max(1e5).default(0.01).describe('The penalty on a winding boundary'),
    ...sharedParameters.shape,
  }),
  modelSchema: (features, classes) =>
    z.strictObject({ joint: jointSchema(features, classes), mix: mixSchema }),
  fit: (pooledClasses, given): ClsModel => ({
    mix: given.mix,
    joint: learnJoint(pooledClasses, given, {
      solveAll: (problem) => solveCls(problem, given),
      rows: ROWS,
      power: 0.5,
      rescore: (columns) => toLogProbabilities(columns, given.mix),
    }),
  }),
  predict: decide,
});
