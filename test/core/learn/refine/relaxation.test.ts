import { max, min, range, sum } from 'd3-array';
import { expect, test } from 'vitest';
import { UNKNOWN } from '../../../../core/learn/methods/refine/implied.ts';
import {
  multiClassObjective,
  relaxClasses,
  relaxTwoClasses,
} from '../../../../core/learn/methods/refine/relaxation.ts';
import { hinge, solveBox } from '../../../../core/learn/solvers/margin/box-dual.ts';
import { rowOf, scoreAt, tableOf } from '../../../../core/learn/solvers/margin/table.ts';
import { matrixOf, spectrumOf } from '../../../../core/learn/solvers/sdp/cone.ts';
import { dot } from '../../../../core/math/vector.ts';
import { clouds } from '../../../support/marks.ts';
import { EXACT, listsOf } from './problems.ts';

const BETA = 0.5;

/** Four points at each centre, of which the first is marked. */
function problemAt(centres, spread) {
  const { points, labels: truth } = clouds(centres.map((centre) => ({ count: 4, centre, spread })));
  const table = tableOf(points);
  const kernel = matrixOf(table.count, (a, b) => scoreAt(table, a, rowOf(table, b)));
  const labels = truth.map((label, row) => (row % 4 === 0 ? label : UNKNOWN));
  return {
    table,
    truth,
    prototypes: { kernel, weights: truth.map((_, row) => 1 + (row % 3)), labels, ties: [] },
  };
}

const two = problemAt(
  [
    [1.5, 0],
    [-1.5, 0],
  ],
  0.7,
);
const three = problemAt(
  [
    [2, 0],
    [-1, 1.7],
    [-1, -1.7],
  ],
  0.5,
);
const svmValue = (labels) =>
  BETA *
  solveBox(
    two.table,
    labels.map((label, row) => hinge(row, 1 - 2 * label, two.prototypes.weights[row] / BETA)),
    EXACT,
  ).value;

test('with every point marked it has the value of the SVM', () => {
  const labels = two.truth.with(1, 1);
  expect(relaxTwoClasses({ ...two.prototypes, labels }, BETA).value / svmValue(labels)).toBeCloseTo(1, 2);
});

test('the relaxed value is at most that of the best labelling, and its matrix is feasible', () => {
  const { value, matrix, violation } = relaxTwoClasses(two.prototypes, BETA, { steps: 400 });
  const allowed = listsOf([0, 1], 8).filter((list) => list[0] === 0 && list[4] === 1);
  expect(value).toBeLessThanOrEqual(min(allowed, svmValue));
  expect(violation).toBeLessThan(2e-3);
  expect(spectrumOf(matrix).at(-1).value).toBeGreaterThan(-1e-9);
});

test('two clouds with a gap take the classes of their marks', () => {
  const { prototypes, truth } = problemAt(
    [
      [1.5, 0],
      [-1.5, 0],
    ],
    0.3,
  );
  expect(relaxTwoClasses(prototypes, BETA).labels).toEqual(truth);
});

test('at whole labels the multi-class value is that of Crammer and Singer’s primal', () => {
  const { table, prototypes } = three;
  const labels = three.truth.with(2, 1);
  const whole = [...labels, 0, 1, 2];
  const [objective, matrix] = [
    multiClassObjective(prototypes, 3, BETA),
    matrixOf(15, (a, b) => Number(whole[a] === whole[b])),
  ];
  const value = max(range(30), () => objective(matrix).value);
  let [planes, lowest] = [range(3).map(() => [0, 0]), Infinity];
  for (const step of range(1, 3000)) {
    const moved = planes.map((w) => w.map((weight) => weight * (1 - 1 / step)));
    const loss = sum(labels, (label, row) => {
      const losses = planes.map(
        (w, other) => scoreAt(table, row, w) - scoreAt(table, row, planes[label]) + Number(other !== label),
      );
      const [rival, weight] = [losses.indexOf(max(losses)), prototypes.weights[row]];
      rowOf(table, row).forEach((x, k) => {
        moved[label][k] += (weight * x) / (BETA * step);
        moved[rival][k] -= (weight * x) / (BETA * step);
      });
      return weight * losses[rival];
    });
    lowest = Math.min(lowest, loss + sum(planes, (w) => (BETA * dot(w, w)) / 2));
    planes = moved;
  }
  expect(value / lowest).toBeCloseTo(1, 2);
});

test('three clouds take the classes of their marks', () => {
  const { labels, violation, matrix } = relaxClasses(three.prototypes, 3, BETA, { steps: 60 });
  expect(labels).toEqual(three.truth);
  expect(violation).toBeLessThan(2e-3);
  expect(spectrumOf(matrix).at(-1).value).toBeGreaterThan(-1e-9);
});

test('a tie holds against the margin', () => {
  const tied = (same, ends) => ({ ...two.prototypes, ties: [{ same, ends }] });
  expect(relaxTwoClasses(tied(true, [0, 5]), BETA).labels[5]).toBe(0);
  expect(relaxTwoClasses(tied(false, [0, 1]), BETA).labels[1]).toBe(1);
  expect(
    relaxClasses({ ...three.prototypes, ties: [{ same: true, ends: [0, 5] }] }, 3, BETA, { steps: 60 })
      .labels[5],
  ).toBe(0);
});
