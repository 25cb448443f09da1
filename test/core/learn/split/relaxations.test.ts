import { least, max, min, range, sum } from 'd3-array';
import { describe, expect, test } from 'vitest';
import {
  cuttingPlanes,
  mostViolated,
  readOut,
  weightsOf,
} from '../../../../core/learn/methods/split/cutting-planes.ts';
import { marginTerms } from '../../../../core/learn/methods/split/label-generating.ts';
import { mixed } from '../../../../core/learn/methods/split/label-kernels.ts';
import { distributionTerms } from '../../../../core/learn/methods/split/odm.ts';
import {
  multiClassRelaxation,
  twoClassRelaxation,
} from '../../../../core/learn/methods/split/relaxations.ts';
import { balancedSigns } from '../../../../core/learn/methods/split/task.ts';
import { hinge, solveBox } from '../../../../core/learn/solvers/margin/box-dual.ts';
import { combined, scoresIn } from '../../../../core/learn/solvers/margin/table.ts';
import { matrixOf, spectrumOf } from '../../../../core/learn/solvers/sdp/cone.ts';
import { marginObjective } from '../../../../core/learn/solvers/sdp/margin-objective.ts';
import { seededRandom } from '../../../../core/math/random.ts';
import { dot } from '../../../../core/math/vector.ts';
import { allSigns, distinctSigns, linearTable, randomTask, TWO_FOURS, twoFours } from './small.ts';

const ODM = { lambda: 10, nu: 0.6, theta: 0.2 };
const supervised = (table, terms, signs) =>
  solveBox(
    table,
    terms.map((term) => ({ ...term, sign: term.sign * signs[term.row] })),
    { tolerance: 1e-8, sweeps: 5000 },
  );
const relaxed = (table, terms, members, rounds = 200) =>
  mixed(
    table,
    terms,
    { members, shares: members.map(() => 1 / members.length) },
    { rounds, tolerance: 1e-7 },
  );
function violationOf(table, weights, signs) {
  const w = combined(
    table,
    weights.map((weight, point) => weight * signs[point]),
  );
  return dot(w, w);
}

describe('generating labellings', () => {
  test('the sorting rule equals enumeration, with ties too', () => {
    const [random, candidates] = [seededRandom(1), allSigns(10, 4)];
    for (const trial of range(60)) {
      const scores = Float64Array.from(range(10), () => Math.round(6 * random() - (trial % 7)));
      const signs = balancedSigns(scores, 4);
      expect(Math.abs(sum(signs))).toBeLessThanOrEqual(2);
      expect(dot(signs, scores)).toBe(max(candidates, (other) => dot(other, scores)));
    }
  });

  test('on one feature it finds the most violated labelling', () => {
    const [table, weights] = [linearTable(10, 1, 1), Float64Array.from(range(1, 11))];
    const best = max(allSigns(10, 5), (signs) => violationOf(table, weights, signs));
    expect(mostViolated(table, weights, 5).score).toBeCloseTo(best, 9);
  });

  test("the margin's dual, scaled onto the simplex, meets the paper's conditions", () => {
    const [{ table, kernel }, C] = [randomTask(8, 3), 2];
    const { members, shares, alpha, value } = relaxed(
      table,
      marginTerms(8, C),
      distinctSigns(8, 4).slice(0, 5),
    );
    const onSimplex = alpha.map((own) => own / sum(alpha));
    const blend = (i, j) => sum(members, (signs, member) => shares[member] * signs[i] * signs[j]);
    const u = kernel.map(
      (row, i) => onSimplex[i] / C + sum(row, (entry, j) => entry * blend(i, j) * onSimplex[j]),
    );
    const rho = dot(u, onSimplex);
    u.forEach((own, i) => expect(alpha[i] > 0 ? Math.abs(own - rho) : rho - own).toBeLessThan(1e-6));
    expect(-rho / 2).toBeCloseTo(-1 / (4 * value), 6);
  });
});

describe.each([
  ['label-generating', marginTerms(8, 1)],
  ['margin distribution', distributionTerms(8, ODM)],
])('the %s relaxation', (_, terms) => {
  const { table } = randomTask(8, 4);
  const even = distinctSigns(8, 4);

  test('is supervised learning with one labelling, and falls below the best one as more are added', () => {
    const values = [1, 8, 16, even.length].map(
      (size) => relaxed(table, terms, even.slice(0, size), 60).value,
    );
    expect(values[0]).toBeCloseTo(supervised(table, terms, even[0]).value, 6);
    expect(values).toEqual(values.toSorted((a, b) => b - a));
    expect(values[3]).toBeLessThanOrEqual(min(even, (signs) => supervised(table, terms, signs).value));
  });

  test('gives weight only to the labellings that are violated most', () => {
    const { members, shares, alpha } = relaxed(table, terms, even.slice(0, 8), 1000);
    const scores = members.map((signs) => violationOf(table, weightsOf(terms, alpha, 8), signs));
    expect(sum(shares)).toBeCloseTo(1, 12);
    expect(dot(shares, scores) / max(scores)).toBeCloseTo(1, 4);
  });

  test('is the same when a member is negated', () => {
    const members = even.slice(0, 4);
    const [plain, negated] = [
      members,
      members.with(
        1,
        members[1].map((sign) => -sign),
      ),
    ].map((own) => relaxed(table, terms, own, 20));
    expect(negated.value).toBeCloseTo(plain.value, 9);
    expect(Math.abs(dot(readOut(plain, 4), readOut(negated, 4)))).toBe(8);
  });

  test('finds two clear groups, as enumeration does', () => {
    const task = twoFours();
    const mixture = relaxed(task.table, terms, even);
    expect(least(even, (signs) => supervised(task.table, terms, signs).value)).toEqual(TWO_FOURS);
    expect(mixture.value).toBeCloseTo(supervised(task.table, terms, TWO_FOURS).value, 4);
    for (const found of [mixture, cuttingPlanes(task, terms, 8)])
      expect(Math.abs(dot(readOut(found, 4), TWO_FOURS))).toBe(8);
  });
});

test("the margin distribution's terms have the paper's loss", () => {
  const [{ table }, { lambda, nu, theta }] = [randomTask(8, 4), { ...ODM, lambda: 100, theta: 0.05 }];
  const { w, value } = supervised(table, distributionTerms(8, { lambda, nu, theta }), TWO_FOURS);
  const margins = scoresIn(table, w).map((score, point) => score * TWO_FOURS[point]);
  const loss = sum(
    margins,
    (margin) => Math.max(0, 1 - theta - margin) ** 2 + nu * Math.max(0, margin - 1 - theta) ** 2,
  );
  expect(value).toBeCloseTo(dot(w, w) / 2 + (lambda * loss) / (8 * (1 - theta) ** 2), 6);
});

describe('the semidefinite relaxations', () => {
  const [{ table, kernel }, beta, options] = [randomTask(8, 4), 0.1, { steps: 200, stride: 1 }];
  const summary = { kernel: Float64Array.from(kernel.flat()), weights: range(8).fill(1) };
  const svmValue = (signs, weights = summary.weights) =>
    beta *
    supervised(
      table,
      weights.map((weight, row) => hinge(row, 1, weight / beta)),
      signs,
    ).value;
  const rowSums = (matrix) => range(8).map((row) => sum(matrix.subarray(8 * row, 8 * row + 8)));

  test("have the weighted SVM's value at a labelling", () => {
    const weights = [1, 0.1, 3, 0.2, 1, 1, 0.1, 2];
    const { value } = marginObjective(
      summary.kernel,
      weights,
      beta,
    )(matrixOf(8, (i, j) => TWO_FOURS[i] * TWO_FOURS[j]));
    expect(value).toBeCloseTo(svmValue(TWO_FOURS, weights), 4);
  });

  test('lie below the best labelling, fall as the balance loosens, and meet their constraints', () => {
    const values = [4, 3, 1].map((fewest) => {
      const { matrix, value } = twoClassRelaxation(summary, fewest, beta, options);
      expect(value).toBeLessThanOrEqual(min(distinctSigns(8, fewest), (signs) => svmValue(signs)));
      expect(spectrumOf(matrix).at(-1).value).toBeGreaterThan(-1e-9);
      expect(max(range(8), (k) => Math.abs(matrix[9 * k] - 1))).toBeLessThan(1e-3);
      expect(max(rowSums(matrix), Math.abs)).toBeLessThan(8 - 2 * fewest + 0.01);
      return value;
    });
    expect(values).toEqual(values.toSorted((a, b) => b - a));
  });

  test('lie below the blend of all even labellings, on the same loss', () => {
    const terms = range(8).map((row) => hinge(row, 1, 1 / beta));
    const blend = beta * relaxed(table, terms, distinctSigns(8, 4)).value;
    expect(twoClassRelaxation(summary, 4, beta, options).value).toBeLessThanOrEqual(blend);
    expect(blend).toBeLessThan(min(distinctSigns(8, 4), (signs) => svmValue(signs)));
  });

  test('give the matrix of three clear groups', () => {
    const places = [0, 0.2, 0.4, 5, 5.2, 5.4, 10, 10.2];
    const groupOf = (point) => Math.floor(point / 3);
    const near = matrixOf(8, (i, j) => Math.exp(-((places[i] - places[j]) ** 2) / 4));
    const { matrix } = multiClassRelaxation(
      { kernel: near, weights: [2, 2, 2, 2, 2, 2, 3, 3] },
      3,
      5,
      options,
    );
    const expected = matrixOf(8, (i, j) => Number(groupOf(i) === groupOf(j)) - 1 / 3);
    expect(max(matrix, (entry, at) => Math.abs(entry - expected[at]))).toBeLessThan(0.01);
  });
});
