// Every contrast is simulated.
import { mean, range, sum } from 'd3-array';
import { expect, test } from 'vitest';
import { weighByTurns, weighInFull } from '../../../core/learn/methods/markers/feature-weights.ts';
import {
  overEverything,
  overScaleAndWeights,
  overWeights,
} from '../../../core/learn/methods/markers/objectives.ts';
import { smoothSvm } from '../../../core/learn/methods/markers/smooth-svm.ts';
import { stabilityOf } from '../../../core/learn/methods/markers/stability.ts';
import { minimiseInRegion, type Local } from '../../../core/learn/methods/markers/trust-region.ts';
import { WeightedKernel } from '../../../core/learn/methods/markers/weighted-kernel.ts';
import { chooseAmong, MARKER_METHODS } from '../../../core/learn/registry.ts';
import { seededRandom } from '../../../core/math/random.ts';
import type { Vector } from '../../../core/math/vector.ts';
import { drawByRule, RULES } from '../../support/marker-sets.ts';

const XOR = RULES['sign(x1 x2)'];
const small = { ...drawByRule(XOR, 15, 4, seededRandom(1)), C: 2, mu: 1 };
const z = [0.9, 0.5, 0.3, 0.7];
const machineAt = (weights: Vector) =>
  smoothSvm(new WeightedKernel(small.points, weights).matrix, small.y, small.C);
const machine = machineAt([0.6, 0.6, 0.6, 0.6]);
const STEP = 1e-6;

test.each<[string, (x: Vector) => Local, Vector]>([
  ['Simple AO', (x) => overWeights(small, machine, x), z],
  ['AO-I', (x) => overScaleAndWeights(small, machine, 'geometric', x), [1.3, ...z]],
  ['AO-II', (x) => overScaleAndWeights(small, machine, 'functional', x), [1.3, ...z]],
  ['FULL-FS', (x) => overEverything(small, x), [machine.offset, ...machine.beta, ...z]],
])('the derivatives of %s match finite differences', (_, objective, x) => {
  const { gradient, hessian } = objective(x).derivatives();
  for (const k of range(x.length)) {
    const [up, down] = [STEP, -STEP].map((step) => objective(x.with(k, x[k] + step)));
    expect(gradient[k]).toBeCloseTo((up.value - down.value) / (2 * STEP), 5);
    const [above, below] = [up, down].map((local) => local.derivatives().gradient);
    hessian[k].forEach((second, l) => expect(second).toBeCloseTo((above[l] - below[l]) / (2 * STEP), 3));
  }
});

test('the smoothed SVM leaves no slope in the machine', () => {
  const { beta, offset } = machineAt(z);
  const { gradient } = overEverything(small, [offset, ...beta, ...z]).derivatives();
  expect(Math.max(...gradient.slice(0, -z.length).map(Math.abs))).toBeLessThan(2e-3);
  expect(sum(beta)).toBeCloseTo(0, 10);
});

test.each([
  ['FULL-FS', () => weighInFull(small, z, { steps: 500, tolerance: 1e-12 })],
  [
    'Simple AO',
    () => range(60).reduce((at) => weighByTurns(small, at, { mode: 'simple', turns: 5, steps: 20 }), z),
  ],
])('%s ends where the smooth part falls by mu in each weight in use', (name, weigh) => {
  const found = weigh();
  const smooth = (weights: Vector): number =>
    overWeights({ ...small, mu: 0 }, machineAt(found), weights).value;
  const used = range(z.length).filter((l) => found[l] > 0);
  expect(used.slice(0, 2)).toEqual([0, 1]);
  for (const l of used) {
    const slope =
      (smooth(found.with(l, found[l] + STEP)) - smooth(found.with(l, found[l] - STEP))) / (2 * STEP);
    expect(Math.abs(slope + small.mu)).toBeLessThan(name === 'FULL-FS' ? 0.01 : 0.5);
  }
});

test("a shared scale leaves the paper's saddle, where plain alternation stays", () => {
  // With x1 = x2 = t, the function is 4a² - 6ab + b² in a = t - 1 and b = x3 - 1.
  const shared = ([x3, t]: Vector): Local => ({
    value: 4 * (t - 1) ** 2 - 6 * (t - 1) * (x3 - 1) + (x3 - 1) ** 2,
    derivatives: () => ({
      gradient: [2 * (x3 - 1) - 6 * (t - 1), 8 * (t - 1) - 6 * (x3 - 1)],
      hessian: [
        [2, -6],
        [-6, 8],
      ],
    }),
  });
  const alone = ([x3]: Vector): Local => ({
    value: (x3 - 1) ** 2,
    derivatives: () => ({ gradient: [2 * (x3 - 1)], hessian: [[2]] }),
  });
  const effort = { steps: 5, tolerance: 1e-9 };
  expect(minimiseInRegion(alone, [1], 1, effort)).toEqual([1]);
  expect(shared(minimiseInRegion(shared, [1, 1], 2, effort)).value).toBeLessThan(-1);
});

test.each(['ao-i', 'ao-i:margin=fixed', 'ao-ii', 'full-fs'])(
  '%s finds sign(x1 x2) among 8 channels of noise',
  (id) => {
    const { method, parameters } = chooseAmong(MARKER_METHODS, id);
    const contrast = drawByRule(XOR, method.sizeOf(parameters), 10, seededRandom(2));
    const order = method.fit({ ...contrast, points: contrast.points.toReversed() }, parameters);
    expect(order.slice(0, 2).toSorted((a, b) => a - b)).toEqual([8, 9]);
  },
);

test('labels that say nothing score as guessing does, and markers are rarely chosen', () => {
  const options = { groups: range(38).map((l) => l % 6), rounds: 8, seed: 1 };
  const results = range(20).map((seed) => {
    const { points, y } = drawByRule(XOR, 12, 40, seededRandom(seed));
    return stabilityOf({ points: points.slice(2), y }, chooseAmong(MARKER_METHODS, 'hhsvm-path'), options);
  });
  // One cohort of 24 strays by about 0.1, and so the mean of 20 by 0.02.
  expect(mean(results, ({ accuracy }) => accuracy)).toBeCloseTo(0.5, 1);
  expect(results.filter(({ chosen }) => chosen.length > 0).length).toBeLessThanOrEqual(1);
});
