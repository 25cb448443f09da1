import { range } from 'd3-array';
import { expect, test } from 'vitest';
import { matrixOf, spectrumOf } from '../../../../core/learn/solvers/sdp/cone.ts';
import { balanceOf } from '../../../../core/learn/solvers/sdp/constraints.ts';
import { marginObjective } from '../../../../core/learn/solvers/sdp/margin-objective.ts';
import { linearObjective, solveSdp } from '../../../../core/learn/solvers/sdp/solve.ts';

const unitDiagonal = (row, column) => (row === column ? [1, 1] : [-1, 1]);
const areNeighbours = (row, column) => [1, 4].includes(Math.abs(row - column));

test('the relaxed cut of a pentagon has its known value', () => {
  const edges = matrixOf(5, (row, column) => Number(areNeighbours(row, column)));
  const { value, matrix, violation } = solveSdp(linearObjective(edges), {
    size: 5,
    bounds: unitDiagonal,
    sums: [],
  });
  expect(value).toBeCloseTo(10 * Math.cos(0.8 * Math.PI), 3);
  expect(violation).toBeLessThan(1e-3);
  expect(spectrumOf(matrix).at(-1).value).toBeGreaterThan(-1e-9);
});

test("Lovász's number of a pentagon is √5, with the diagonal tied to a border", () => {
  const { value } = solveSdp(
    linearObjective(matrixOf(6, (row, column) => -Number(row === column && row < 5))),
    {
      size: 6,
      bounds: (row, column) =>
        column === 5 ? [1, 1] : row < 5 && areNeighbours(row, column) ? [0, 0] : [0, 1],
      sums: range(5).map((k) => ({
        terms: [
          [k, k, 1],
          [k, 5, -1],
        ],
        low: 0,
        high: 0,
      })),
    },
  );
  expect(-value).toBeCloseTo(Math.sqrt(5), 3);
});

test('the widest margin between two pairs of points is found under a balance', () => {
  const places = [-2, -1, 1, 2];
  const objective = marginObjective(
    matrixOf(4, (i, j) => places[i] * places[j]),
    [1, 1, 1, 1],
    0.01,
  );
  const { value, matrix } = solveSdp(objective, {
    size: 4,
    bounds: unitDiagonal,
    sums: balanceOf([1, 1, 1, 1], 0, 0),
  });
  expect(value / 0.005).toBeCloseTo(1, 1);
  expect(matrix[1 * 4 + 2]).toBeCloseTo(-1, 1);
});

test('constraints that cannot be met show as a violation', () => {
  const bounds = (row, column) => (row === column ? [1, 1] : [-1, -1]);
  const { violation } = solveSdp(linearObjective(new Float64Array(9)), { size: 3, bounds, sums: [] });
  expect(violation).toBeGreaterThan(0.1);
});
