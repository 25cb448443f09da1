import { mean, range } from 'd3-array';
import { describe, expect, test } from 'vitest';
import { chooseMethod } from '../../../core/learn/registry.ts';
import { clusters } from '../../support/samples.ts';

const CENTRES = [
  [-1, -1, 0],
  [0.2, -1, 0],
  [0.2, 0.2, 0],
  [-1, 1, 1],
];
const COUNTS = [3000, 2000, 2000, 300];
const { method, parameters } = chooseMethod();

function tube(seed, { counts = COUNTS, move = (value) => value } = {}) {
  const { points, labels } = clusters(
    CENTRES.map((centre, label) => ({ centre, count: counts[label] })),
    seed,
  );
  return { points: points.map((column, k) => column.map((value) => move(value, k))), labels };
}
const errorOf = (given, wanted) => mean(given, (label, index) => Number(label !== wanted[index]));
const countIn = (labels, wanted) => labels.filter((label) => label === wanted).length;

// No reference has class 4.
const fit = (references, given = parameters) => method.fit(references, 5, given);
const predict = (model, { points }) => method.predict(model, points, 5);
const several = fit([1, 2, 3].map((seed) => tube(seed)));
const single = fit([tube(1)]);
const move = (value, k) => [1.2 * value + 0.7, 0.85 * value - 0.6, value][k];

test('it is the default', () => expect(method.id).toBe('transfer'));

describe.each([
  ['three references', several],
  ['one reference', single],
])('from %s', (_, model) => {
  // The best possible error is 0.011.
  test('a like sample is gated well, and has not moved', () => {
    const sample = tube(9);
    const { labels, outlook } = predict(model, sample);
    expect(errorOf(labels, sample.labels)).toBeLessThan(0.015);
    expect([countIn(labels, 4), outlook.movedFar]).toEqual([0, []]);
  });

  test('a shift and a gain are followed and reported, though the sizes change too', () => {
    const sample = tube(9, { move, counts: [600, 5000, 1500, 300] });
    const { labels, outlook } = predict(model, sample);
    expect(errorOf(labels, sample.labels)).toBeLessThan(0.02);
    expect(outlook.movedFar).toEqual([0, 1]);
  });

  test.each(
    range(4).flatMap((label) => [
      [label, 0.1],
      [label, 3],
    ]),
  )('class %i keeps a size %f times the usual', (label, factor) => {
    const counts = COUNTS.with(label, COUNTS[label] * factor);
    const { labels } = predict(model, tube(9, { counts, move }));
    expect(Math.abs(countIn(labels, label) / counts[label] - 1)).toBeLessThan(0.15);
  });

  test.each(range(4))('class %i comes out empty where it is absent', (label) =>
    expect(countIn(predict(model, tube(9, { counts: COUNTS.with(label, 0) })).labels, label)).toBe(0),
  );

  test('a remnant of a hundredth is not taken for absence', () => {
    const { labels } = predict(model, tube(9, { counts: COUNTS.with(0, 30) }));
    expect(countIn(labels.slice(0, 30), 0)).toBeGreaterThanOrEqual(24);
  });

  test('a sample of one class is not slid onto another', () => {
    const sample = tube(9, { counts: [0, 3000, 0, 0] });
    expect(errorOf(predict(model, sample).labels, sample.labels)).toBeLessThan(0.005);
  });
});

test('a class too rare to be among the probed events is still found', () => {
  const { labels } = predict(several, tube(9, { counts: [150_000, 75_000, 75_000, 3] }));
  expect(labels.slice(-3)).toEqual(Uint16Array.of(3, 3, 3));
});

test('leaving references out drops the unaligned view where they disagree', () => {
  const model = fit([-0.6, 0, 0.6, 1.2].map((shift, seed) => tube(seed, { move: (value) => value + shift })));
  expect(model.members.map(({ view }) => view)).not.toContain('none');
  expect(model.confusions).toHaveLength(4);
});

test('adapt=none leaves a moved sample where it is', () => {
  const sample = tube(9, { move });
  const model = fit([tube(1)], chooseMethod('transfer:adapt=none').parameters);
  expect(errorOf(predict(model, sample).labels, sample.labels)).toBeGreaterThan(0.1);
});

test('the order of events changes no label', () => {
  const { points } = tube(9, { move });
  const reversed = predict(several, { points: points.map((column) => column.toReversed()) });
  expect(reversed.labels.toReversed()).toEqual(predict(several, { points }).labels);
});

test('learning is repeatable', () => expect(JSON.stringify(fit([tube(1)]))).toBe(JSON.stringify(single)));

test('a constant channel, an empty reference and a class of one event are learned from', () => {
  const flat = (counts) => tube(1, { counts, move: (value, k) => (k === 2 ? 0 : value) });
  const model = fit([flat([40, 40, 0, 1]), flat([0, 0, 0, 0]), flat([40, 0, 0, 0])]);
  const { labels } = predict(method.modelSchema(3, 5).parse(model), flat([40, 40, 0, 0]));
  expect(errorOf(labels, flat([40, 40, 0, 0]).labels)).toBeLessThan(0.05);
  expect(predict(model, flat([0, 0, 0, 0])).labels).toHaveLength(0);
});

describe('a saved model', () => {
  const schema = method.modelSchema(3, 5);
  const saved = () => JSON.parse(JSON.stringify(several));

  test('gates the same', () =>
    expect(predict(schema.parse(saved()), tube(9)).labels).toEqual(predict(several, tube(9)).labels));

  test.each([
    ['no member', (model) => (model.members = [])],
    ['a short row', (model) => model.members[0].classifier.weights[0].pop()],
    ['a weight that would overflow', (model) => (model.members[0].classifier.hinges[0][0] = 1e39)],
    ['no variance', (model) => (model.shapes[0].components[0].variance[0] = 0)],
    ['a class of no size', (model) => (model.shapes[0].size = 0)],
    ['an unknown key', (model) => (model.extra = 1)],
  ])('with %s is refused', (_, damage) => {
    const model = saved();
    damage(model);
    expect(schema.safeParse(model).success).toBe(false);
  });
});
