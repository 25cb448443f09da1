import { mean, min, range, sum } from 'd3-array';
import { expect, test } from 'vitest';
import { supervised } from '../../../../core/learn/methods/refine/sides.ts';
import { tsvmRounds } from '../../../../core/learn/methods/refine/tsvm.ts';
import { scoreAt } from '../../../../core/learn/solvers/margin/table.ts';
import { abundanceCalled } from '../../../support/refine-experiments.ts';
import { EXACT, hingeAt, largestGap, largestRise, listsOf, objectiveOf, twoClouds } from './problems.ts';

const options = { cost: 0.4, s: -0.3, rounds: 20, effort: EXACT };
const ramps = (score, s) => sum([score, -score], (margin) => hingeAt(margin) - hingeAt(margin, s));

test.each([undefined, () => 0.2])(
  'the objective never rises after the first round, with balance %o',
  (balance) => {
    const paths = range(1, 7).map((seed) => {
      const sides = twoClouds(3, 40, seed);
      return tsvmRounds(sides, { ...options, balance })
        .slice(1)
        .map(({ w }) => objectiveOf(sides, w, (score) => options.cost * ramps(score, options.s)));
    });
    expect(Math.max(...paths.map(largestRise))).toBeLessThan(1e-6);
    expect(paths.some((values) => values.at(-1) < values[0] - 0.01)).toBe(true);
  },
);

test('at the end the dual has the value of the clipped symmetric hinge', () => {
  const [sides, { cost, s }] = [twoClouds(3, 40, 1), options];
  const { w, value } = tsvmRounds(sides, options).at(-1);
  const clipped = (score) => Math.min(1 + s, hingeAt(Math.abs(score))) + 1 - s;
  // Each copy that is past the ramp's knee has a constant that the dual leaves out.
  const past = sides.unknown.filter((row) => Math.abs(scoreAt(sides.table, row, w)) > -s).length;
  expect(value + past * cost * (1 - s)).toBeCloseTo(
    objectiveOf(sides, w, (score) => cost * clipped(score)),
    5,
  );
});

test('each round meets the balance, and its free variables lie on the margin', () => {
  const sides = twoClouds(4, 30, 2);
  const { table, known, unknown } = sides;
  for (const { w, alpha } of tsvmRounds(sides, { ...options, balance: () => 0.25 }).slice(1)) {
    expect(mean(unknown, (row) => scoreAt(table, row, w))).toBeCloseTo(0.25, 6);
    // The offset is a weight here, so the signed variables add up to it, where the paper's add up to 0.
    const signs = [...known.map(({ sign }) => sign), 1, ...unknown.flatMap(() => [1, -1])];
    expect(sum(alpha, (value, j) => signs[j] * value)).toBeCloseTo(w.at(-1), 8);
    const free = known.filter((_, j) => alpha[j] > 0 && alpha[j] < 1);
    expect(sum(free, ({ row, sign }) => Math.abs(sign * scoreAt(table, row, w) - 1))).toBeLessThan(1e-6);
  }
});

test('without weight on the unknown points it is the SVM, unless it is balanced', () => {
  const sides = twoClouds(4, 20, 3);
  const gapWith = (balance) =>
    largestGap(tsvmRounds(sides, { ...options, cost: 0, balance }).at(-1).w, supervised(sides, EXACT).w);
  expect(gapWith()).toBeLessThan(1e-6);
  expect(gapWith(() => 0.9)).toBeGreaterThan(0.05);
});

test('the best of all labellings bounds it from below, and is often reached', () => {
  const gaps = range(1, 6).map((seed) => {
    const [sides, { cost }] = [twoClouds(3, 7, seed), options];
    const best = min(listsOf([1, -1], 7), (signs) => {
      const guessed = sides.unknown.map((row, place) => ({ row, sign: signs[place], cost }));
      return supervised({ ...sides, known: [...sides.known, ...guessed] }, EXACT).value;
    });
    const { w } = tsvmRounds(sides, { ...options, s: 0 }).at(-1);
    return objectiveOf(sides, w, (score) => cost * ramps(score, 0)) - cost * 7 - best;
  });
  expect(min(gaps)).toBeCloseTo(0, 5);
});

test.each([0.2, 0.05, 0.01])(
  'a population of %d keeps its size, which the printed balance would not',
  (share) => {
    const { free, calls, printed } = abundanceCalled(share);
    expect(Math.abs(free - share)).toBeLessThan(0.01);
    expect(Math.abs(calls - share)).toBeLessThan(0.03);
    expect(printed).toBeGreaterThan(share + 0.05);
  },
);
