import { min, range } from 'd3-array';
import { expect, test } from 'vitest';
import { supervised } from '../../../../core/learn/methods/refine/sides.ts';
import {
  sideOf,
  termsOf,
  threeClassRounds,
  threeClassSvm,
} from '../../../../core/learn/methods/refine/three-class.ts';
import { solveBox } from '../../../../core/learn/solvers/margin/box-dual.ts';
import { clouds, fitted, shareCalled } from '../../../support/marks.ts';
import { EXACT, hingeAt, largestGap, largestRise, listsOf, objectiveOf, twoClouds } from './problems.ts';

const options = { cost: 0.5, epsilon: 0.1, rounds: 20, effort: EXACT };
const lossAt = (score) => Math.min(hingeAt(Math.abs(score)), Math.max(0, Math.abs(score) - options.epsilon));
const valueOf = (sides, w) => objectiveOf(sides, w, (score) => options.cost * lossAt(score));
const lastOf = (sides, changes = {}) => threeClassRounds(sides, { ...options, ...changes }).at(-1);

test('the side that the rule gives a point costs it the lesser of its two losses', () => {
  const paid = (score) =>
    termsOf([{ row: 0, sign: sideOf(score, options.epsilon), cost: 1 }], options.epsilon).reduce(
      (total, { sign, high, target }) => total + high * hingeAt(sign * score, target),
      0,
    );
  for (const score of range(-1.5, 1.5, 0.01)) expect(paid(score)).toBeCloseTo(lossAt(score), 12);
  expect([0.1, -0.1, 1, -1].map(paid)).toEqual([0, 0, 0, 0]);
  expect(paid(0.55)).toBeCloseTo(0.45, 12);
});

test('it is the SVM when the unknown points have no weight, or the tube reaches the margin', () => {
  const sides = twoClouds(5, 20, 1);
  const { w } = supervised(sides, EXACT);
  expect(largestGap(lastOf(sides, { cost: 0 }), w)).toBeLessThan(1e-6);
  expect(largestGap(lastOf(sides, { epsilon: 1 }), w)).toBeLessThan(1e-6);
  expect(largestGap(lastOf(sides), w)).toBeGreaterThan(0.01);
});

test('the objective falls at every round', () => {
  const paths = range(1, 7).map((seed) => {
    const sides = twoClouds(3, 40, seed);
    return threeClassRounds(sides, options).map((w) => valueOf(sides, w));
  });
  expect(Math.max(...paths.map(largestRise))).toBeLessThan(1e-6);
  expect(paths.every((values) => values.at(-1) < values[0])).toBe(true);
});

test('the best of all assignments bounds it from below, and is sometimes reached', () => {
  const gaps = range(1, 6).map((seed) => {
    const sides = twoClouds(3, 4, seed);
    const best = min(listsOf([1, 0, -1], 4), (signs) => {
      const guessed = sides.unknown.map((row, place) => ({ row, sign: signs[place], cost: options.cost }));
      return solveBox(sides.table, termsOf([...sides.known, ...guessed], options.epsilon), EXACT).value;
    });
    return valueOf(sides, lastOf(sides)) - best;
  });
  expect(min(gaps)).toBeCloseTo(0, 5);
});

test('swapping the sides negates the score', () => {
  const sides = twoClouds(4, 30, 2);
  sides.known.push({ row: sides.unknown.pop(), sign: 0, cost: 1 });
  const swapped = { ...sides, known: sides.known.map((point) => ({ ...point, sign: -point.sign })) };
  expect(
    largestGap(
      lastOf(swapped).map((weight) => -weight),
      lastOf(sides),
    ),
  ).toBeLessThan(1e-6);
});

test('a cloud that no mark touches is of neither class', () => {
  const parts = [
    [2, 0],
    [-2, 0],
    [2, 4],
  ].map((centre) => ({ count: 400, centre, spread: 0.4 }));
  const marked = [0, 1].map((part) => clouds([{ ...parts[part], count: 15 }], 2 + part).points);
  const surface = fitted(threeClassSvm, { marked, unmarked: clouds(parts).points });
  parts.forEach((part, label) =>
    expect(shareCalled(surface, clouds([part], 9).points, label)).toBeGreaterThan(0.95),
  );
});
