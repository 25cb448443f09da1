import { max, min, range, sum } from 'd3-array';
import * as fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { InputError } from '../../../core/errors.ts';
import { pick } from '../../../core/learn/points.ts';
import { cSvc, maxNu, NoMarginError, nuSvc } from '../../../core/learn/solvers/svm/classify.ts';
import { valuesOf } from '../../../core/learn/solvers/svm/machine.ts';
import { oneClassSvm } from '../../../core/learn/solvers/svm/one-class.ts';
import { epsilonSvr, nuSvr } from '../../../core/learn/solvers/svm/regression.ts';
import { solve } from '../../../core/learn/solvers/svm/smo.ts';
import { seededRandom } from '../../../core/math/random.ts';

const LINEAR = { kind: 'linear' };
const EXACT = { tolerance: 1e-9 };
const gaussian = (gamma) => ({ kind: 'gaussian', gamma });
const columns = (...lists) => lists.map((list) => Float64Array.from(list));
const furthest = (a, b) => Math.max(...a.map((value, t) => Math.abs(value - b[t])));

// Simulated by a formula, so that any program can make the same points.
const COUNT = 600;
const series = (term) => Float64Array.from({ length: COUNT }, (_, t) => term(t + 1, t));
const points = [1, 2, 3].map((k) => series((i) => Math.sin(i * (k * k + 0.3))));
const targets = series(
  (i, t) => points[0][t] * points[1][t] + points[2][t] / 2 + 0.3 * Math.sin(i * i * 0.7),
);
const y = Int8Array.from(targets, (target) => (target > 0.2 ? 1 : -1));
const data = { points, y, targets };
const uneven = series((i) => 1 + (i % 3));
const byClass = series((_, t) => (y[t] > 0 ? 5 : 1));

// What LIBSVM gives, through scikit-learn with a tolerance of 1e-9: the objective, and f at two points.
describe.each([
  ['C-SVC', (o) => cSvc(data, gaussian(0.5), 1, o), -155.562585, [-0.26854, -1.95908]],
  ['C-SVC with a high C', (o) => cSvc(data, gaussian(2), 100, o), -8998.525543, [0.23676, -5.66399]],
  ['linear C-SVC', (o) => cSvc(data, LINEAR, 1, o), -361.103378, [0.0893, -0.33657]],
  [
    'C-SVC with row weights',
    (o) => cSvc({ ...data, weights: uneven }, gaussian(0.5), 2, o),
    -523.136939,
    [-0.26186, -2.2782],
  ],
  [
    'C-SVC with class weights',
    (o) => cSvc({ ...data, weights: byClass }, gaussian(0.5), 1, o),
    -273.061662,
    [1.21856, -1.45876],
  ],
  ['ν-SVC', (o) => nuSvc(data, gaussian(0.5), 0.4, o), 147.835201, [-0.14755, -1.48516]],
  ['one-class', (o) => oneClassSvm(data, gaussian(2), 0.2, o), 474.480791, [-0.05212, 0.47863]],
  ['ε-SVR', (o) => epsilonSvr(data, gaussian(0.5), 3, 0.1, o), -173.531211, [0.11839, -0.33823]],
  ['ν-SVR', (o) => nuSvr(data, gaussian(0.5), 3, 0.4, o), -204.113018, [0.13696, -0.33509]],
])('%s', (_, fit, objective, values) => {
  test("reaches LIBSVM's objective and decision values", () => {
    expect(Math.abs(fit().solution.objective / objective - 1)).toBeLessThan(1e-5);
    const exact = fit(EXACT);
    expect(Math.abs(exact.solution.objective / objective - 1)).toBeLessThan(1e-7);
    // LIBSVM rounds its kernel to single precision, which a high C magnifies.
    expect(furthest(valuesOf(exact, columns([0.1, -0.7], [0.2, 0.5], [0.3, 0])), values)).toBeLessThan(1e-3);
  });

  test('is the same without shrinking, and to the bit with any cache', () => {
    const usual = fit(EXACT);
    const whole = fit({ ...EXACT, shrinking: false });
    expect(furthest(valuesOf(usual, points), valuesOf(whole, points))).toBeLessThan(1e-6);
    for (const cacheMegabytes of [0, 0.1])
      expect(fit({ ...EXACT, cacheMegabytes }).solution).toEqual(usual.solution);
  });
});

test('any dual ends feasible and within the tolerance, by a gradient computed afresh', () => {
  const duals = fc.record({
    count: fc.integer({ min: 2, max: 150 }),
    gamma: fc.constantFrom(0, 0.1, 1, 10),
    cost: fc.constantFrom(0.01, 1, 100),
    // Coarse points repeat, as saturated events do.
    grain: fc.constantFrom(1, 1e6),
    fixedSum: fc.boolean(),
    cacheMegabytes: fc.constantFrom(0, 0.01, 1),
    seed: fc.nat(),
  });
  fc.assert(
    fc.property(duals, ({ count, gamma, cost, grain, fixedSum, cacheMegabytes, seed }) => {
      const [random, all] = [seededRandom(seed), range(count)];
      const draw = (term) => Float64Array.from(all, term);
      const x = range(2).map(() => draw(() => Math.round((4 * random() - 2) * grain) / grain));
      const signs = Int8Array.from(all, (t) => (t === 0 || (t > 1 && random() < 0.4) ? 1 : -1));
      const p = draw(() => random() - 1);
      const C = draw((t) => (t > 1 && random() < 0.05 ? 0 : cost * (0.1 + random())));
      const start = C.map((bound) => bound * Math.min(1, Math.max(0, 3 * random() - 1)));
      const dual = { kernel: gamma ? gaussian(gamma) : LINEAR, points: x, y: signs, p, C, start, fixedSum };
      const { alpha, objective } = solve(dual, { cacheMegabytes });

      const K = (s, t) =>
        gamma ? Math.exp(-gamma * sum(x, (c) => (c[s] - c[t]) ** 2)) : sum(x, (c) => c[s] * c[t]);
      const gradient = all.map((s) => p[s] + sum(all, (t) => signs[s] * signs[t] * K(s, t) * alpha[t]));
      expect(all.every((t) => alpha[t] >= 0 && alpha[t] <= C[t])).toBe(true);
      expect(objective).toBeCloseTo(
        sum(all, (t) => (alpha[t] * (gradient[t] + p[t])) / 2),
        6,
      );
      for (const group of fixedSum ? [1, -1].map((sign) => all.filter((t) => signs[t] === sign)) : [all]) {
        const scoresTowards = (sign) =>
          group
            .filter((t) => (signs[t] === sign ? alpha[t] < C[t] : alpha[t] > 0))
            .map((t) => -signs[t] * gradient[t]);
        const gap = (max(scoresTowards(1)) ?? -Infinity) - (min(scoresTowards(-1)) ?? Infinity);
        expect(gap).toBeLessThan(1e-3 + 1e-9);
        expect(sum(group, (t) => signs[t] * (alpha[t] - start[t]))).toBeCloseTo(0, 8);
      }
    }),
    { numRuns: 200 },
  );
});

test('two points on a line give w = 1 and b = -1, whichever comes first', () => {
  for (const order of [
    [0, 2],
    [2, 0],
  ]) {
    const fit = cSvc({ points: columns(order), y: Int8Array.from(order, (x) => x - 1) }, LINEAR, 10);
    expect([...fit.solution.alpha]).toEqual([0.5, 0.5]);
    expect([...valuesOf(fit, columns([0, 1, 5]))]).toEqual([-1, 0, 4]);
  }
});

test('XOR has the same α at every corner, and no bias', () => {
  const square = { points: columns([0, 1, 0, 1], [0, 1, 1, 0]), y: Int8Array.of(1, 1, -1, -1) };
  const { solution, bias } = cSvc(square, gaussian(1), 100, EXACT);
  for (const alpha of solution.alpha) expect(alpha).toBeCloseTo(1 / (1 - Math.exp(-1)) ** 2, 7);
  expect(bias).toBeCloseTo(0, 8);
});

test('without free variables, the bias is the middle of what it may be', () => {
  const fit = cSvc({ points: columns([0, 2]), y: Int8Array.of(-1, 1) }, LINEAR, 0.1);
  expect(fit.bias).toBeCloseTo(-0.2, 12);
});

test('a point given twice is a point of twice the weight', () => {
  const places = range(COUNT).flatMap((t) => range(uneven[t]).map(() => t));
  const repeated = {
    points: pick(points, places),
    y: Int8Array.from(places, (t) => y[t]),
    targets: Float64Array.from(places, (t) => targets[t]),
  };
  for (const fit of [
    (given) => cSvc(given, gaussian(1), 1, EXACT),
    (given) => nuSvc(given, gaussian(1), 0.4, EXACT),
    (given) => oneClassSvm(given, gaussian(1), 0.3, EXACT),
    (given) => epsilonSvr(given, gaussian(1), 0.2, 0.1, EXACT),
    (given) => nuSvr(given, gaussian(1), 0.2, 0.3, EXACT),
  ]) {
    const weighted = fit({ ...data, weights: uneven });
    expect(furthest(valuesOf(fit(repeated), points), valuesOf(weighted, points))).toBeLessThan(1e-6);
  }
});

test('a warm start reaches the same machine, and from the solution takes no step', () => {
  const cold = cSvc(data, gaussian(0.5), 2, EXACT);
  const warm = cSvc(data, gaussian(0.5), 2, { ...EXACT, start: cSvc(data, gaussian(0.5), 1).solution.alpha });
  expect(furthest(valuesOf(cold, points), valuesOf(warm, points))).toBeLessThan(1e-6);
  expect(cSvc(data, gaussian(0.5), 2, { start: cold.solution.alpha }).solution.iterations).toBe(0);
});

test.each([0.21, 0.3, 0.6])(
  'ν-SVC at ν = %d is C-SVC at the equivalent C, however narrow its margin',
  (nu) => {
    const fit = nuSvc(data, gaussian(0.5), nu, EXACT);
    const values = valuesOf(cSvc(data, gaussian(0.5), fit.equivalentC, EXACT), points);
    expect(sum(fit.solution.alpha)).toBeCloseTo(nu * COUNT, 8);
    expect(furthest(valuesOf(fit, points), values)).toBeLessThan(1e-5);
    expect(furthest(valuesOf(nuSvc(data, gaussian(0.5), nu), points), values)).toBeLessThan(0.02);
  },
);

test('ν is feasible up to twice the share of the smaller class', () => {
  const most = (2 * y.filter((sign) => sign > 0).length) / COUNT;
  expect(maxNu(data)).toBe(most);
  expect(
    nuSvc(data, gaussian(0.5), most).solution.alpha.every((alpha, t) => y[t] < 0 || alpha > 1 - 1e-9),
  ).toBe(true);
  expect(() => nuSvc(data, gaussian(0.5), most + 1e-6)).toThrow('Lower nu');
});

test('a ν that leaves no margin is refused, where dividing by ρ would give noise', () => {
  expect(() => nuSvc(data, LINEAR, 0.1)).toThrow(NoMarginError);
});

test('ν-SVR is ε-SVR at the ε that it finds', () => {
  const fit = nuSvr(data, gaussian(0.5), 3, 0.4, EXACT);
  const same = epsilonSvr(data, gaussian(0.5), 3, fit.epsilon, EXACT);
  expect(sum(fit.weights, Math.abs)).toBeCloseTo(3 * COUNT * 0.4, 7);
  expect(furthest(valuesOf(fit, points), valuesOf(same, points))).toBeLessThan(1e-6);
});

test.each([0.013, 0.2, 0.75, 1])(
  'one-class ν = %d lies between the shares of outliers and of support vectors',
  (nu) => {
    const fit = oneClassSvm(data, gaussian(1), nu, EXACT);
    expect(sum(fit.weights)).toBeCloseTo(nu * COUNT, 8);
    expect(valuesOf(fit, points).filter((f) => f < -1e-6).length).toBeLessThanOrEqual(nu * COUNT);
    expect(fit.support.length).toBeGreaterThanOrEqual(nu * COUNT);
  },
);

test('what cannot be solved is refused', () => {
  const fit =
    (change, cost = 1, options = {}) =>
    () =>
      cSvc({ ...data, ...change }, gaussian(1), cost, options);
  expect(fit({ points: [points[0].with(7, NaN)] })).toThrow('not finite');
  expect(fit({ points: [points[0].slice(1)] })).toThrow('differ in length');
  expect(fit({ y: y.map(() => 1) })).toThrow('both classes');
  expect(fit({ y: y.with(3, 0) })).toThrow('1 or -1');
  expect(fit({ weights: uneven.with(0, -1) })).toThrow('negative');
  expect(fit({}, 0)).toThrow('positive');
  expect(fit({}, 1, { start: series((i) => Number(i === 1)) })).toThrow('same in both');
  expect(fit({}, 1, { maxIterations: 5 })).toThrow(InputError);
  expect(() => oneClassSvm(data, LINEAR, 1.1)).toThrow('at most 1');
});
