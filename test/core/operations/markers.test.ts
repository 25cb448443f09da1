import { range } from 'd3-array';
import { expect, test } from 'vitest';
import { eventsWhere } from '../../../core/kernels/bitset.ts';
import { chooseAmong, MARKER_METHODS } from '../../../core/learn/registry.ts';
import { seededRandom } from '../../../core/math/random.ts';
import { bestPlots } from '../../../core/operations/markers/best-plots.ts';
import { membersOfClass } from '../../../core/operations/markers/of-class.ts';
import { markersOfPopulation } from '../../../core/operations/markers/of-population.ts';
import { lacks } from '../../support/data.ts';
import { noisyTCells } from '../../support/marker-sets.ts';
import { sampleOf } from '../../support/samples.ts';

const random = seededRandom(1);
const uniform = (count: number, top = 1): Float64Array => new Float64Array(count).map(() => top * random());
const linear = chooseAmong(MARKER_METHODS, 'hhsvm-path:size=40');

test.skipIf(lacks('cohorts/hipc-tcell'))('hipc-tcell: CD8 Naive gets its true markers, and no noise', () => {
  const { markers } = markersOfPopulation(
    [noisyTCells('nhlbi_donor1_a', 'CD8 Naive')],
    chooseAmong(MARKER_METHODS),
  );
  const chosen = markers.filter((row) => row.chosen).map(({ name }) => name);
  expect(chosen.toSorted().join()).toMatch(/^CCR7,(CD4,CD45RA|CD45RA,CD8|CD4,CD45RA,CD8)$/);
});

test('a simulated population is set against the rest of its parent alone', () => {
  const [CD3, CD4, CD8] = range(3).map(() => uniform(400, 1000));
  const sample = sampleOf({ CD3, CD4, CD8 });
  const parent = eventsWhere(400, (event) => CD3[event] > 500);
  const within = eventsWhere(400, (event) => CD3[event] > 500 && CD8[event] < 500);
  const { markers, inside, outside } = markersOfPopulation([{ sample, within, parent }], linear);
  expect(markers.filter((row) => row.chosen)).toMatchObject([{ name: 'CD8', level: 'lower', frequency: 1 }]);
  expect(inside + outside).toBe(CD3.filter((value) => value > 500).length);
  expect(() => markersOfPopulation([{ sample, within: parent, parent }], linear)).toThrow(
    'the rest of its parent has 0 events',
  );
});

test("a plot's purity is at the population's true share", () => {
  // A sixteenth of the rest lies in the population's corner, and is three times as many events.
  const inside = { points: [uniform(4000), uniform(4000, 0.25), uniform(4000, 0.25)], weight: 1 };
  const outside = { points: range(3).map(() => uniform(48_000)), weight: 4 };
  const [{ pair, purity, recovery }] = bestPlots(inside, outside);
  expect(pair).toEqual([1, 2]);
  expect(purity).toBeCloseTo(0.25, 1);
  expect(recovery).toBeGreaterThan(0.8);
});

test.each(['NA', 'n/a', '#N/A', 'Unknown', '?', '.', ' '])(
  'a sample marked "%s" is on neither side',
  (mark) => {
    const all = range(4).map((id) => ({ id }));
    expect(membersOfClass(all, ['well', mark, 'ill', 'well'], 'ill').members).toEqual(
      [0, 2, 3].map((id) => ({ id, isInside: id === 2 })),
    );
  },
);

test('a stray full stop makes no new class, and a sign does', () => {
  const all = range(4).map((id) => ({ id }));
  const { members } = membersOfClass(all, ['MRD+.', 'MRD-', 'mrd+', 'MRD'], 'MRD+');
  expect(members.map(({ isInside }) => isInside)).toEqual([true, false, true, false]);
});

test('samples without a class are on neither side, and one of three classes must be named', () => {
  const all = range(4).map((id) => ({ id }));
  expect(membersOfClass(all, ['well', undefined, 'ill', 'Well'])).toEqual({
    name: 'ill',
    members: [0, 2, 3].map((id) => ({ id, isInside: id === 2 })),
  });
  expect(() => membersOfClass(all, ['a', 'b', 'c', 'a'])).toThrow('Name the class to compare');
  expect(() => membersOfClass(all, ['a', 'b', 'c', 'a'], 'd')).toThrow('there is no class "d"');
});
