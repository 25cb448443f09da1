import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { applyTree } from '../../../core/cytometry/gates/membership.ts';
import { inDependencyOrder } from '../../../core/cytometry/gates/tree.ts';
import { readAll } from '../../../core/cytometry/readings.ts';
import { frequencyOf, statisticsOf } from '../../../core/cytometry/statistics.ts';
import { withValues } from '../../../core/cytometry/values.ts';
import { allEvents, noEvents, size } from '../../../core/kernels/bitset.ts';
import { sampleOf, valuesOf } from '../../support/samples.ts';

const above = (id, parent, source, min) => ({
  id,
  name: id,
  parent,
  shape: { kind: 'rectangle', dimensions: [{ source, compensation: 'FCS' }], sides: [[min, null]] },
});

test('unmixing recovers the dyes, and leaves other channels alone', () => {
  const spillover = {
    fluorochromes: ['X', 'Y'],
    detectors: ['c', 'a', 'b'],
    matrix: [
      [0.1, 1, 0.4],
      [1, 0.2, 0.7],
    ],
  };
  const property = fc.property(fc.integer({ min: -1e5, max: 1e5 }), fc.nat(1e5), (x, y) => {
    const sample = sampleOf(
      { A: [x + 0.2 * y], FSC: [7], B: [0.4 * x + 0.7 * y], C: [0.1 * x + y] },
      { spillover },
    );
    const unmixed = withValues(sample, 'compensated');
    expect(unmixed.channels.map(({ name }) => name)).toEqual(['FSC', 'X', 'Y']);
    expect(valuesOf(unmixed).flat()).toEqual([7, expect.closeTo(x, 7), expect.closeTo(y, 7)]);
    expect(() => readAll(sample, { source: 'A', compensation: 'FCS' })).toThrow('Name one of its dyes');
  });
  fc.assert(property);
});

test('a singular matrix is refused', () => {
  const spillover = {
    fluorochromes: ['A', 'B'],
    detectors: ['A', 'B'],
    matrix: [
      [1, 2],
      [0.5, 1],
    ],
  };
  expect(() => withValues(sampleOf({ A: [1], B: [1] }, { spillover }), 'compensated')).toThrow('singular');
});

test('a tree gives the same counts across chunks, by marker in any case', () => {
  const events = 300_001;
  const sample = sampleOf(
    { A: Array.from({ length: events }, (_, i) => i % 10), B: Array.from({ length: events }, (_, i) => i) },
    { channels: { B: { label: 'CD3' } } },
  );
  const gates = [above('late', 'high', 'cd3', 200_000), above('high', null, 'A', 5)];
  const membership = applyTree(sample, { gates, matrices: {} });
  expect(size(membership.get('high'))).toBe(150_000);
  expect(frequencyOf(gates[0], membership, events)).toEqual({
    count: 50_000,
    percentOfParent: 100 / 3,
    percentOfTotal: 5e6 / events,
  });
});

test('a missing channel is named, with its gate', () => {
  expect(() =>
    applyTree(sampleOf({ A: [1] }), { gates: [above('T', null, 'CD3', 0)], matrices: {} }),
  ).toThrow('gate "T": the sample has no channel "CD3"');
});

test('nesting past the limit is refused', () => {
  const gates = Array.from({ length: 5000 }, (_, index) =>
    above(`g${index}`, index ? `g${index - 1}` : null, 'A', 0),
  );
  for (const order of [gates, gates.toReversed()])
    expect(() => inDependencyOrder(order)).toThrow('nested more than 200');
});

test('statistics, and none where they are undefined', () => {
  const wanted = ['median', 'mean', 'geomean', 'cv', 'p75'];
  expect(statisticsOf(Float64Array.of(1, 100, NaN, 10), allEvents(4), wanted)).toEqual([
    10,
    37,
    expect.closeTo(10, 10),
    expect.closeTo((100 * Math.sqrt(2997)) / 37, 10),
    55,
  ]);
  expect(statisticsOf(Float64Array.of(1, 2), noEvents(2), wanted)).toEqual([null, null, null, null, null]);
  expect(statisticsOf(Float64Array.of(-1, 2), allEvents(2), ['geomean'])).toEqual([null]);
});
