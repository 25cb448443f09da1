import { range, rollup, sum } from 'd3-array';
import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { nearest } from '../../../core/kernels/neighbours.ts';
import { seededRandom } from '../../../core/math/random.ts';

test('neighbours are those of brute force, among ties and in groups', () => {
  const size = fc.integer({ min: 0, max: 300 });
  const shape = fc.record({
    points: size,
    queries: size,
    features: fc.integer({ min: 1, max: 6 }),
    count: fc.integer({ min: 1, max: 5 }),
    levels: fc.constantFrom(1, 3, 1e6),
    groups: fc.integer({ min: 1, max: 3 }),
    seed: fc.nat(),
  });
  fc.assert(
    fc.property(shape, ({ features, count, levels, groups, seed, ...sizes }) => {
      const random = seededRandom(seed);
      const [points, queries] = [sizes.points, sizes.queries].map((length) => ({
        columns: range(features).map(() =>
          Float64Array.from({ length }, () => Math.floor(random() ** 3 * levels)),
        ),
        groups: Uint16Array.from({ length }, () => random() * groups),
      }));
      const { indices, distances } = nearest(points, queries, { count, seed });
      queries.groups.forEach((group, query) => {
        const distanceTo = (point) =>
          points.groups[point] === group
            ? Math.fround(
                Math.sqrt(
                  sum(points.columns, (column, j) => (column[point] - queries.columns[j][query]) ** 2),
                ),
              )
            : Infinity;
        const all = Float32Array.from(range(sizes.points + count), distanceTo).sort();
        const own = [...indices.subarray(query * count, (query + 1) * count)];
        expect(distances.subarray(query * count, (query + 1) * count)).toEqual(all.slice(0, count));
        expect(Float32Array.from(own, distanceTo)).toEqual(all.slice(0, count));
        const found = own.filter((point) => point < sizes.points);
        expect(new Set(found).size).toBe(found.length);
      });
    }),
    { numRuns: 40 },
  );
});

test.each([8, 200])('%d points that are equally near are all taken alike', (count) => {
  const [points, queries] = [count, 200 * count].map((length) => ({ columns: [new Float64Array(length)] }));
  const uses = [
    ...rollup(
      nearest(points, queries).indices,
      ({ length }) => length,
      (index) => index,
    ).values(),
  ];
  expect(uses).toHaveLength(count);
  expect([Math.min(...uses) > 140, Math.max(...uses) < 260]).toEqual([true, true]);
});

test('values that are not finite, and columns that differ, are refused', () => {
  const sound = { columns: [Float64Array.of(1, 2)] };
  expect(() => nearest({ columns: [Float64Array.of(1, NaN)] }, sound)).toThrow('finite');
  expect(() => nearest({ ...sound, groups: Uint16Array.of(0) }, sound)).toThrow('one length');
  expect(() => nearest({ columns: [...sound.columns, ...sound.columns] }, sound)).toThrow('do not match');
});
