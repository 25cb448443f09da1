// Multinomial logistic regression in which every class weighs the same, however many rows it has.
import { max, range, sum } from 'd3-array';
import type { Rows } from '../../../math/matrix.ts';
import { dot, times, type Vector } from '../../../math/vector.ts';
import { type Curved, truncatedNewton } from '../../solvers/minimise.ts';

const EFFORT = { steps: 50, tolerance: 1e-7 };

export function logSumExp(logits: readonly number[]): number {
  const top = max(logits)!;
  return top + Math.log(sum(logits, (logit) => Math.exp(logit - top)));
}

export function chancesOf(logits: readonly number[]): Vector {
  const total = logSumExp(logits);
  return logits.map((logit) => Math.exp(logit - total));
}

/** They average 1, and sum to the same in each class. */
export function balancingWeights(labels: readonly number[]): Vector {
  const classes = Map.groupBy(labels, (label) => label);
  return labels.map((label) => labels.length / classes.size / classes.get(label)!.length);
}

/** Minimises the weighted sum of losses plus `ridge * |w|² / 2`. It gives a row's logit for each class. */
export function logistic(
  rows: Rows,
  labels: readonly number[],
  classes: number,
  ridge: number,
  weights = balancingWeights(labels),
): (row: Vector) => Vector {
  const count = rows.length;
  const width = rows[0].length + 1;
  const design = Float64Array.from(rows.flatMap((row) => [1, ...row]));
  function logitsAt(w: Vector): Float64Array {
    const logits = new Float64Array(count * classes);
    for (let i = 0; i < count; i++)
      for (let c = 0; c < classes; c++)
        for (let j = 0; j < width; j++) logits[i * classes + c] += design[i * width + j] * w[c * width + j];
    return logits;
  }
  const shrinkage = (w: Vector): Vector => times(w, ridge).map((pull, at) => (at % width === 0 ? 0 : pull));
  function gradientOf(w: Vector, slopes: Float64Array): Vector {
    const gradient = shrinkage(w);
    for (let i = 0; i < count; i++)
      for (let c = 0; c < classes; c++)
        for (let j = 0; j < width; j++)
          gradient[c * width + j] += weights[i] * slopes[i * classes + c] * design[i * width + j];
    return gradient;
  }
  function objective(w: Vector): Curved {
    const chances = logitsAt(w);
    let value = dot(w, shrinkage(w)) / 2;
    for (let i = 0, start = 0; i < count; i++, start += classes) {
      let [top, total] = [-Infinity, 0];
      for (let c = 0; c < classes; c++) top = Math.max(top, chances[start + c]);
      const own = chances[start + labels[i]] - top;
      for (let c = 0; c < classes; c++) total += chances[start + c] = Math.exp(chances[start + c] - top);
      for (let c = 0; c < classes; c++) chances[start + c] /= total;
      value += weights[i] * (Math.log(total) - own);
    }
    const slopes = chances.slice();
    labels.forEach((label, i) => slopes[i * classes + label]--);
    const curve = (direction: Vector): Vector => {
      const changes = logitsAt(direction);
      for (let start = 0; start < changes.length; start += classes) {
        let usual = 0;
        for (let at = start; at < start + classes; at++) usual += chances[at] * changes[at];
        for (let at = start; at < start + classes; at++) changes[at] = chances[at] * (changes[at] - usual);
      }
      return gradientOf(direction, changes);
    };
    return { value, gradient: gradientOf(w, slopes), curve };
  }
  const w = truncatedNewton(objective, range(classes * width).fill(0), EFFORT);
  const planes = range(classes).map((c) => w.slice(c * width, (c + 1) * width));
  return (row) => planes.map((plane) => dot(plane, [1, ...row]));
}
