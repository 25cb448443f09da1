// What every refiner must do, on simulated samples.
import { mean, min, range, sum } from 'd3-array';
import { describe, expect, test } from 'vitest';
import { InputError } from '../../../../core/errors.ts';
import { compliantClasses } from '../../../../core/learn/methods/refine/links.ts';
import { refined, sharedParameters } from '../../../../core/learn/methods/refine/refiner.ts';
import { joined } from '../../../../core/learn/points.ts';
import { withFitNotes } from '../../../../core/learn/fit-notes.ts';
import { chooseAmong, REFINE_METHODS } from '../../../../core/learn/registry.ts';
import { decideOn, surfaceSchema } from '../../../../core/learn/solvers/margin/surface.ts';
import { seededRandom } from '../../../../core/math/random.ts';
import { clouds, columnsOf, drawnMarks, fitted, shareCalled, stroke } from '../../../support/marks.ts';
import { listsOf } from './problems.ts';

const cloudAt = (x, y, count) => ({ count, centre: [x, y, 0, 0], spread: [0.3, 0.3, 1, 1] });
const PARTS = [cloudAt(2, 2, 100), cloudAt(-1, -1, 1200), cloudAt(2, -1, 400), cloudAt(-1, 2, 300)];
const sample = clouds(PARTS);
const unmarked = sample.points;
const from = (part, count, seed = 2) => clouds([{ ...PARTS[part], count }], 10 * seed + part).points;
const marked = [from(0, 10), from(1, 10)];
const sharesIn = (surface) => PARTS.map((_, part) => shareCalled(surface, from(part, 200, 7)));
const near = (shares) => shares.map((share) => expect.closeTo(share, 1));

/** The slower methods at a small size. Each takes the parameters that it has. */
const SMALL = { landmarks: 100, vectors: 20, prototypes: 12, steps: 25 };

describe.each(REFINE_METHODS)('$id', (method) => {
  test('finds a population of 5%, and leaves out clouds that have no mark', () => {
    const surface = fitted(method, { marked, unmarked });
    expect(shareCalled(surface, unmarked)).toBeCloseTo(0.05, 2);
    expect(sharesIn(surface)).toEqual(near([1, 0, 0, 0]));
  });

  test('honours links', () => {
    const bridge = from(2, 15);
    const links = [
      { same: true, groups: [from(0, 15, 3), bridge] },
      { same: false, groups: [bridge, from(3, 15)] },
    ];
    expect(sharesIn(fitted(method, { marked, unmarked, links }, SMALL))).toEqual(near([1, 0, 1, 0]));
  });

  test('parts four classes', () => {
    const surface = fitted(method, { marked: PARTS.map((_, part) => from(part, 8)), unmarked }, SMALL);
    expect(min(PARTS, (_, part) => shareCalled(surface, from(part, 200, 7), part))).toBeGreaterThan(0.95);
  });

  test('copes with one mark a side, ten events, and piles', () => {
    const piles = columnsOf(range(10).map((row) => [row < 3 ? 2 : -1, 0]));
    const examples = { marked: [columnsOf([[2, 0]]), columnsOf([[-1, 0]])], unmarked: piles };
    const surface = surfaceSchema(2, 3).parse(fitted(method, examples));
    expect([...decideOn(surface, piles).labels]).toEqual([0, 0, 0, 1, 1, 1, 1, 1, 1, 1]);
  });
});

describe('the default', () => {
  const [method] = REFINE_METHODS;

  test('gives the same surface for the same seed', () => {
    const [first, again, other] = [1, 1, 2].map((seed) => fitted(method, { marked, unmarked }, { seed }));
    expect(again).toEqual(first);
    expect(other).not.toEqual(first);
  });

  test.each([0.05, 0.3])('grows a stroke over %d of a cloud to all of it', (share) => {
    const strokes = [1, 2].map((part) => stroke(sample, part, share, seededRandom(1)));
    expect(sharesIn(fitted(method, { marked: strokes, unmarked }))).toEqual(near([0, 1, 0, 0]));
  });

  test('is not swayed by which side has more marks', () => {
    for (const counts of [
      [2000, 3],
      [8, 2000],
    ]) {
      const lopsided = counts.map((count, part) => from(part, count));
      expect(shareCalled(fitted(method, { marked: lopsided, unmarked }), unmarked)).toBeCloseTo(0.05, 2);
    }
  });

  test('takes a short stroke on a second cloud, after a long one on the first', () => {
    const both = [joined([from(0, 1500), from(3, 30)]), from(1, 500)];
    const [first, , , second] = sharesIn(fitted(method, { marked: both, unmarked }));
    expect(Math.min(first, second)).toBeGreaterThan(0.9);
  });

  test('finds a population of two clouds that no box can part from the rest', () => {
    const crossed = [
      [0, 1],
      [2, 3],
    ].map((parts) => joined(parts.map((part) => from(part, 10))));
    expect(sharesIn(fitted(method, { marked: crossed, unmarked }))).toEqual(near([1, 1, 0, 0]));
  });

  test('follows a gap that runs aslant', () => {
    const slanted = (count, seed) =>
      [0.7, -0.7].map((offset, side) => {
        const [along, across] = clouds(
          [{ count, centre: [0, offset], spread: [1.2, 0.2] }],
          seed + side,
        ).points;
        return [1, -1].map((sign) => along.map((value, point) => value + sign * across[point]));
      });
    const sides = slanted(1000, 1);
    const surface = fitted(method, { marked: slanted(20, 3), unmarked: joined(sides) });
    expect(mean(sides, (points, label) => shareCalled(surface, points, label))).toBeGreaterThan(0.95);
  });
});

test('a fit that collapses to one class gives way to the plain SVM', () => {
  const collapsed = ({ table }) => [-1, 1].map((sign) => new Float64Array(table.width).fill(sign, -1));
  const notes = [];
  const surface = withFitNotes(
    chooseAmong(REFINE_METHODS),
    (note) => notes.push(note),
    () => refined({ marked, unmarked, links: [] }, sharedParameters.parse({}), collapsed),
  );
  expect(notes).toEqual([expect.stringMatching(/^tsvm: .*a plain SVM on the marks took its place/)]);
  expect(sharesIn(surface)).toEqual(near([1, 0, 0, 0]));
});

test('linked groups get the cheapest classes that the links allow', () => {
  const ties = [
    [0, 1, true],
    [1, 2, false],
    [2, 3, false],
    [3, 0, false],
    [4, 5, false],
  ].map(([a, b, same]) => ({ same, ends: [a, b] }));
  const allowed = listsOf([0, 1, 2], 6).filter((list) =>
    ties.every(({ same, ends: [a, b] }) => (list[a] === list[b]) === same),
  );
  for (const random of range(10).map((seed) => seededRandom(seed))) {
    const costs = range(6).map(() => range(3).map(random));
    const costOf = (list) => sum(list, (label, group) => costs[group][label]);
    expect(costOf(compliantClasses(costs, ties))).toBe(min(allowed, costOf));
  }
});

test('links that contradict each other are refused', () => {
  const links = [true, false].map((same) => ({ same, groups: [from(2, 5), from(3, 5)] }));
  expect(() => fitted(REFINE_METHODS[0], { marked, unmarked, links })).toThrow(InputError);
});

test('marks that are all alike are refused', () => {
  const pile = columnsOf(range(5).map(() => [0, 0, 0, 0]));
  expect(() => fitted(REFINE_METHODS[0], { marked: [pile, pile], unmarked })).toThrow('cannot be told apart');
});

test('a corner of a continuous cloud is not overcounted', () => {
  const { points } = clouds([{ count: 6000, centre: [0, 0, 0, 0] }]);
  const labels = Array.from(points[0], (x, point) => Number(x < 0.7 || points[1][point] < 0.7));
  const marks = drawnMarks({ points, labels }, 0, 100, seededRandom(1));
  const called = shareCalled(fitted(REFINE_METHODS[0], { marked: marks, unmarked: points }), points);
  expect(Math.abs(called / (1 - mean(labels)) - 1)).toBeLessThan(0.15);
});
