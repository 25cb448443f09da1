import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { robustMean } from '../../../core/learn/methods/gate/linear-transfer/baseline.ts';
import { settleBias, settleTilt } from '../../../core/learn/methods/gate/linear-transfer/valley.ts';
import { chooseMethod } from '../../../core/learn/registry.ts';
import { dot } from '../../../core/math/vector.ts';
import { clusters } from '../../support/samples.ts';

const pair = (seed, counts = [1500, 500], shift = 0) =>
  clusters(
    [
      { centre: [shift - 0.7, 0, 0], count: counts[0] },
      { centre: [shift + 0.7, 0, 0], count: counts[1] },
    ],
    seed,
  );
const REFERENCES = [1, 2, 3, 4, 5].map((seed) => pair(seed));
const errorOf = (labels, truth) =>
  labels.filter((label, index) => label !== truth[index]).length / truth.length;

function learn(choice, references = REFERENCES, classes = 2) {
  const { method, parameters } = chooseMethod(choice);
  const model = method.fit(references, classes, parameters);
  return { model, predict: (points) => method.predict(model, points, classes) };
}

test('shifting the sample along the normal shifts the gate by as much', () => {
  const { model, predict } = learn('transfer-linear');
  const { w } = model.boundaries[0].plane;
  const { points } = pair(9);
  const { labels } = predict(points);
  const property = fc.property(fc.integer({ min: -300, max: 300 }), (hundredths) => {
    const shifted = points.map((column, k) => column.map((value) => value + (w[k] * hundredths) / 100));
    expect(errorOf(predict(shifted).labels, labels)).toBeLessThan(0.002);
  });
  fc.assert(property, { numRuns: 30 });
});

test('the stages that adapt beat the baseline and pooling on a shifted sample, and say that it moved', () => {
  const { points, labels } = pair(9, [1500, 500], 0.9);
  const [pooled, f0, fb, ft] = [
    'pooled-linear',
    'transfer-linear:stage=f0',
    'transfer-linear:stage=fb',
    'transfer-linear',
  ].map((choice) => learn(choice).predict(points));
  for (const fixed of [pooled, f0]) expect(errorOf(fixed.labels, labels)).toBeGreaterThan(0.3);
  for (const adapted of [fb, ft]) expect(errorOf(adapted.labels, labels)).toBeLessThan(0.01);
  expect(ft.doubts).toContainEqual({ between: [0, 1], cause: 'moved-far' });
});

test.each([[[100, 1900]], [[1990, 10]], [[2000, 0]], [[0, 2000]]])(
  'class sizes of %j are not mistaken for a shift',
  (counts) => {
    const { points, labels } = pair(9, counts, 0.1);
    expect(errorOf(learn('transfer-linear').predict(points).labels, labels)).toBeLessThan(0.02);
  },
);

test('one reference with flipped labels barely moves the baseline', () => {
  const flipped = pair(6, [1500, 500], 0.3);
  const [before, after] = [
    REFERENCES,
    [...REFERENCES, { ...flipped, labels: flipped.labels.map((label) => 1 - label) }],
  ].map((references) => learn('transfer-linear', references).model.boundaries[0].plane);
  expect(dot(before.w, after.w)).toBeGreaterThan(0.999);
  expect(Math.abs(before.b - after.b)).toBeLessThan(0.03);
});

test('one reference is enough, and a class may lie between two others', () => {
  const three = (seed) =>
    clusters(
      [-1.5, 0, 1.5].map((x) => ({ centre: [x + seed / 10, 0], count: 600 })),
      seed,
    );
  const { points, labels } = three(3);
  expect(errorOf(learn('transfer-linear', [three(1)], 3).predict(points).labels, labels)).toBeLessThan(0.01);
});

test('the robust mean is the plain one without outliers, and ignores one', () => {
  const square = [
    [1, 1],
    [1, -1],
    [-1, 1],
    [-1, -1],
  ];
  expect(robustMean(square).mean).toEqual([0, 0]);
  expect(robustMean([...square, [1000, 0]]).mean[0]).toBeLessThan(1);
});

test('the bias settles in the valley, and reports where there is none', () => {
  const plane = { w: [1, 0, 0], b: -0.3 };
  expect(settleBias(plane, pair(1, [5000, 5000]).points, 0.7).b).toBeCloseTo(0, 1);
  expect(settleBias({ ...plane, b: 0.5 }, pair(1, [5000, 0]).points, 0.3)).toBeNull();
});

test('the plane tilts into a slanted valley', () => {
  const [x, y] = clusters(
    [
      { centre: [-0.5, 0], count: 20_000 },
      { centre: [0.5, 0], count: 20_000 },
    ],
    1,
  ).points;
  const along = y.map((value) => 5 * value);
  const { w } = settleTilt(
    { w: [1, 0], b: 0 },
    [x.map((value, index) => value - 0.2 * along[index]), along],
    [0, 1],
    [0, 0],
  );
  expect(w[1] / w[0]).toBeCloseTo(0.2, 1);
});

test.each([
  ['nonesuch', /no method/],
  ['transfer-linear:stage=f9', /stage/],
  ['pooled-linear:k=1', /no parameter "k"/],
  ['pooled-linear:C=0', /C/],
])('%s is refused', (choice, cause) => expect(() => chooseMethod(choice)).toThrow(cause));
