// Each kernel against the obvious way to do the same.
import { deviation, mean, quantile } from 'd3-array';
import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { allEvents, eventsWhere, members, size } from '../../../core/kernels/bitset.ts';
import { histogram, project, summarise } from '../../../core/kernels/columns.ts';
import { kernels } from '../../../core/kernels/native.ts';
import { flagsOf } from '../../support/samples.ts';

// Whole numbers put many events exactly on boundaries.
const coordinate = fc.integer({ min: -6, max: 6 });
const value = fc.oneof({ weight: 20, arbitrary: coordinate }, { weight: 1, arbitrary: fc.constant(NaN) });
const events = fc.array(fc.tuple(value, value, fc.boolean()), { maxLength: 300, size: 'max' });
const columnsOf = (rows) => [0, 1].map((axis) => Float64Array.from(rows, (row) => row[axis]));
const parentOf = (rows) => eventsWhere(rows.length, (event) => rows[event][2]);

function expectGate(rows, keep, isInside) {
  const mask = parentOf(rows);
  keep(mask, columnsOf(rows));
  expect(flagsOf(mask, rows.length)).toEqual(
    rows.map(([x, y, inParent]) => Number(inParent && isInside(x, y))),
  );
}

function inPolygon(vertices, x, y) {
  const edges = vertices.map((vertex, index) => [...vertex, ...vertices.at(index - 1)]);
  const onEdge = ([ax, ay, bx, by]) =>
    (bx - ax) * (y - ay) === (by - ay) * (x - ax) && (x - ax) * (x - bx) <= 0 && (y - ay) * (y - by) <= 0;
  const crosses = ([ax, ay, bx, by]) => ay > y !== by > y && x < ax + ((y - ay) * (bx - ax)) / (by - ay);
  return edges.some(onEdge) || edges.filter(crosses).length % 2 === 1;
}

test('rectangle', () => {
  const property = fc.property(events, coordinate, coordinate, (rows, low, high) =>
    expectGate(
      rows,
      (mask, columns) => kernels.keepInRectangle(mask, columns, [low, -Infinity], [Infinity, high]),
      (x, y) => x >= low && y < high,
    ),
  );
  fc.assert(property);
});

test('polygon, also where it crosses itself', () => {
  const property = fc.property(
    events,
    fc.array(fc.tuple(coordinate, coordinate), { minLength: 3 }),
    (rows, vertices) =>
      expectGate(
        rows,
        (mask, columns) => kernels.keepInPolygon(mask, columns, vertices),
        (x, y) => inPolygon(vertices, x, y),
      ),
  );
  fc.assert(property);
});

test('ellipsoid', () => {
  const property = fc.property(events, coordinate, fc.nat(40), (rows, centre, limit) =>
    expectGate(
      rows,
      (mask, columns) =>
        kernels.keepInEllipsoid(
          mask,
          columns,
          [centre, 1],
          [
            [2, 1],
            [1, 3],
          ],
          limit,
        ),
      (x, y) => 2 * (x - centre) ** 2 + 2 * (x - centre) * (y - 1) + 3 * (y - 1) ** 2 <= limit,
    ),
  );
  fc.assert(property);
});

test('projection, across blocks and threads', () => {
  const [a, b] = [
    Float32Array.from({ length: 100_003 }, (_, i) => Math.sin(i)),
    Float64Array.from({ length: 100_003 }, (_, i) => Math.cos(i)),
  ];
  const projected = project([a, a, a, a, b], [2, 0.1, 3, 7, -0.3], 1, new Float64Array(100_000), 3);
  expect(
    projected.every(
      (sum, index) =>
        sum ===
        [2, 0.1, 3, 7].reduce((total, weight) => total + weight * a[index + 3], 1) + -0.3 * b[index + 3],
    ),
  ).toBe(true);
});

test('bins', () => {
  const property = fc.property(events, (rows) => {
    const expected = new Uint32Array(8 * 4);
    for (const [x, y, inParent] of rows) {
      if (inParent && !Number.isNaN(x + y))
        expected[Math.min(7, Math.max(0, x + 4)) + 8 * Math.min(3, Math.max(0, Math.floor((y + 4) / 2)))]++;
    }
    const [x, y] = columnsOf(rows);
    expect(
      histogram(
        { values: x, min: -4, max: 4, bins: 8 },
        { values: y, min: -4, max: 4, bins: 4 },
        parentOf(rows),
      ),
    ).toEqual(expected);
  });
  fc.assert(property);
});

test('summary', () => {
  const property = fc.property(events, fc.nat(100), (rows, percent) => {
    const kept = rows.filter(([x, , inParent]) => inParent && !Number.isNaN(x)).map(([x]) => x);
    const summary = summarise(columnsOf(rows)[0], [0.5, percent / 100], parentOf(rows));
    const expected = [mean(kept), deviation(kept), quantile(kept, 0.5), quantile(kept, percent / 100)];
    expect([summary.mean, summary.deviation, ...summary.quantiles]).toEqual(
      expected.map((figure) => (figure === undefined ? NaN : expect.closeTo(figure, 10))),
    );
  });
  fc.assert(property);
});

test('decode', () => {
  const places = fc
    .integer({ min: 1, max: 6 })
    .chain((width) => fc.shuffledSubarray([...Array(width).keys()], { minLength: width }));
  const property = fc.property(
    places,
    fc.integer({ min: 1, max: 48 }),
    fc.uint8Array({ minLength: 60, maxLength: 60 }),
    (bytePlaces, keptBits, bytes) => {
      const column = new Float64Array(60 / bytePlaces.length);
      kernels.decode(bytes, [{ column, float: false, bytePlaces, keptBits }], 0);
      const expected = column.map(
        (_, event) =>
          bytePlaces.reduce(
            (sum, place, at) => sum + bytes[event * bytePlaces.length + at] * 256 ** place,
            0,
          ) %
          2 ** keptBits,
      );
      expect(column).toEqual(expected);
    },
  );
  fc.assert(property);
});

test('bitsets', () => {
  const property = fc.property(events, (rows) => {
    const expected = [...rows.keys()].filter((event) => rows[event][2]);
    expect([[...members(parentOf(rows))], size(allEvents(rows.length))]).toEqual([expected, rows.length]);
  });
  fc.assert(property);
});

test('arrays that do not fit are an error, and no crash', () => {
  const values = new Float64Array(100);
  expect(() => project([values], [1], 0, values)).toThrow('overlaps');
  expect(() => project([values], [1], 0, new Float64Array(101))).toThrow('shorter');
  expect(() => kernels.keepInRectangle(allEvents(10), [values], [0], [1])).toThrow(/mask/);
});
