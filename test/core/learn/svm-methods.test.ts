import { mean, range, sum } from 'd3-array';
import * as fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { nuSvm, svm } from '../../../core/learn/methods/gate/svm/svm-methods.ts';
import { stratifiedSubsample } from '../../../core/learn/solvers/svm/subsample.ts';
import { clusters } from '../../support/samples.ts';

const fit = (method, references, classes, given = {}) =>
  method.fit(references, classes, method.parameters.parse(given));
const f1Of = (truth, found, label) =>
  (2 * sum(truth, (own, t) => own === label && found[t] === label)) /
  (sum(truth, (own) => own === label) + sum(found, (own) => own === label));

test('a subsample takes distinct events, keeps rare classes whole and weighs what it stands for', () => {
  const counts = fc.array(fc.oneof(fc.nat(5), fc.nat(400)), { minLength: 2, maxLength: 6 });
  fc.assert(
    fc.property(counts, fc.integer({ min: 10, max: 500 }), fc.nat(), (sizes, most, seed) => {
      const labels = Uint16Array.from(sizes.flatMap((size, label) => range(size).map(() => label)));
      const ids = Float64Array.from(labels.keys());
      const references = [[0, 7], [7]].map((ends) => ({
        points: [ids.slice(...ends)],
        labels: labels.slice(...ends),
      }));
      const taken = stratifiedSubsample(references, sizes.length, { most, balance: 'events', seed });
      expect(new Set(taken.points[0]).size).toBe(Math.min(most, labels.length));
      expect(taken.labels).toEqual(Uint16Array.from(taken.points[0], (id) => labels[id]));
      sizes.forEach((size, label) => {
        const weights = taken.weights.filter((_, t) => taken.labels[t] === label);
        expect(sum(weights)).toBeCloseTo(size, 8);
        expect(weights.length).toBeGreaterThanOrEqual(Math.min(size, Math.floor(most / sizes.length)));
      });
    }),
  );
});

test('a subsample draws from every reference alike', () => {
  const references = [0, 1].map((value) => ({
    points: [new Float64Array(5000).fill(value)],
    labels: new Uint16Array(5000),
  }));
  const { points } = stratifiedSubsample(references, 1, { most: 2000, balance: 'events', seed: 1 });
  expect(Math.abs(mean(points[0]) - 0.5)).toBeLessThan(0.03);
});

describe.each([svm, nuSvm])('$id', (method) => {
  // A class inside another, one that is absent, and one in two thousand events.
  const sample = (seed) => {
    const ring = range(12).map((k) => ({ centre: [2 * Math.cos(k / 2), 2 * Math.sin(k / 2)], count: 1500 }));
    const { points, labels } = clusters(
      [{ centre: [0, 0], count: 2000 }, { centre: [3.5, 3], count: 10 }, ...ring],
      seed,
    );
    return { points, labels: labels.map((label) => [0, 3][label] ?? 1) };
  };
  const apart = clusters(
    [
      { centre: [-1], count: 300 },
      { centre: [1], count: 300 },
    ],
    1,
    0.4,
  );

  test('finds curved and rare classes by default, also from its saved form', () => {
    const model = fit(method, [sample(1), sample(2)], 4);
    const { points, labels } = sample(3);
    const prediction = method.predict(model, points, 4);
    for (const label of [0, 1, 3]) expect(f1Of(labels, prediction.labels, label)).toBeGreaterThan(0.95);
    expect(prediction.labels).not.toContain(2);
    const loaded = method.modelSchema(2, 4).parse(JSON.parse(JSON.stringify(model)));
    expect(method.predict(loaded, points, 4)).toEqual(prediction);
  });

  test('puts the boundary where the sizes of the classes do, or midway when they are balanced', () => {
    const uneven = clusters(
      [
        { centre: [-1], count: 40_000 },
        { centre: [1], count: 2000 },
      ],
      1,
      0.7,
    );
    const line = Float64Array.from(range(-1, 1.5, 0.01));
    const boundary = (balance) =>
      line[method.predict(fit(method, [uneven], 2, { events: 2000, balance }), [line], 2).labels.indexOf(1)];
    expect(Math.abs(boundary('events') - (0.7 ** 2 * Math.log(20)) / 2)).toBeLessThan(0.15);
    expect(Math.abs(boundary('classes'))).toBeLessThan(0.15);
  });

  test('gives a lead under 1 to events within about 0.1 of the boundary', () => {
    const line = Float64Array.from(range(-1, 1, 0.005));
    const { labels, rivals, leads } = method.predict(fit(method, [apart], 2), [line], 2);
    const boundary = line[labels.indexOf(1)];
    expect(rivals).toEqual(labels.map((label) => 1 - label));
    const contested = line.filter((_, t) => leads[t] < 1);
    expect(Math.abs(contested[0] - boundary + 0.1)).toBeLessThan(0.02);
    expect(Math.abs(contested.at(-1) - boundary - 0.1)).toBeLessThan(0.02);
  });

  test('finds ten events among half a million, which the subsample outweighs most', () => {
    const specs = (count) => [
      { centre: [0, 0], count },
      { centre: [2, 0], count: 10 },
    ];
    const model = fit(method, [clusters(specs(500_000), 1)], 2, { events: 1000 });
    const { points, labels } = clusters(specs(5000), 2);
    expect(f1Of(labels, method.predict(model, points, 2).labels, 1)).toBeGreaterThan(0.9);
  });

  test('follows its seed', () => {
    const [first, again, other] = [1, 1, 2].map((seed) => fit(method, [apart], 2, { events: 200, seed }));
    expect(again).toEqual(first);
    expect(other).not.toEqual(first);
  });

  test('searches its way to a boundary that the given values miss', () => {
    const stripes = (seed) => {
      const { points, labels } = clusters(
        range(10).map((k) => ({ centre: [0.4 * k], count: 40 })),
        seed,
        0.04,
      );
      return { points, labels: labels.map((label) => label % 2) };
    };
    const { points, labels } = stripes(2);
    const score = (search) =>
      f1Of(labels, method.predict(fit(method, [stripes(1)], 2, { search, gamma: 0.7 }), points, 2).labels, 0);
    expect(score('none')).toBeLessThan(0.9);
    expect(score('grid')).toBeGreaterThan(0.97);
  });

  test('bears a single class, a class of one event, identical classes and an empty sample', () => {
    const at = (values, labels) => ({
      points: [Float64Array.from(values)],
      labels: Uint16Array.from(labels),
    });
    for (const search of ['none', 'grid']) {
      for (const [reference, expected] of [
        [at([0, 1], [1, 1]), [1, 1]],
        [at([0, 0.1, 0.2, 3], [0, 0, 0, 1]), [0, 0, 0, 1]],
        [at([2, 2, 2, 2], [0, 1, 1, 1]), [1, 1, 1, 1]],
      ]) {
        const model = method.modelSchema(1, 2).parse(fit(method, [reference], 2, { search }));
        expect([...method.predict(model, reference.points, 2).labels]).toEqual(expected);
        expect(method.predict(model, [new Float64Array()], 2).labels).toHaveLength(0);
      }
    }
  });
});

test('a damaged model is refused', () => {
  const model = fit(
    svm,
    [
      clusters(
        [
          [0, 0],
          [2, 0],
          [0, 2],
        ].map((centre) => ({ centre, count: 20 })),
        1,
      ),
    ],
    3,
  );
  const accepts = (change) => {
    const copy = structuredClone(model);
    change(copy);
    return svm.modelSchema(2, 3).safeParse(copy).success;
  };
  expect(accepts(() => {})).toBe(true);
  for (const damage of [
    (copy) => copy.vectors.pop(),
    (copy) => copy.vectors[1].pop(),
    (copy) => copy.contests.pop(),
    (copy) => (copy.contests[0].between = [1, 0]),
    (copy) => copy.contests[0].weights.pop(),
    (copy) => (copy.contests[0].support[0] = copy.vectors[0].length),
    (copy) => (copy.contests[0].slope = 0),
    (copy) => (copy.contests[0].bias = null),
    (copy) => (copy.present[2] = 3),
    (copy) => (copy.kernel.gamma = 0),
    (copy) => (copy.extra = 1),
  ])
    expect(accepts(damage), String(damage)).toBe(false);
});
