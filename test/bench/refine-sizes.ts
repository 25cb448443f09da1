// The default refiner's processor time on large simulated inputs.
import { median, min, range } from 'd3-array';
import { REFINE_METHODS } from '../../core/learn/registry.ts';
import { seededRandom } from '../../core/math/random.ts';
import { clouds, fitted, shareCalled } from '../support/marks.ts';
import { timed } from './refine-cohorts.ts';

const CLOUDS = 30;
const TELLING_FEATURES = 6;

for (const [features, classes, marks] of [
  [8, 2, 10],
  [40, 2, 10],
  [40, 2, 2000],
  [8, 10, 100],
  [40, 30, 10],
  [40, 30, 2000],
]) {
  const random = seededRandom(1);
  const parts = range(CLOUDS).map((part) => ({
    count: Math.floor(20_000 / CLOUDS),
    centre: range(features).map((k) =>
      k < TELLING_FEATURES ? 2 * (((2 * part + (part % 2)) >> k) & 1) - 1 : 0,
    ),
    spread: range(features).map((k) => (k < TELLING_FEATURES ? 0.2 + 0.2 * random() : 1)),
  }));
  const from = (label, count, seed) => clouds([{ ...parts[label], count }], 100 * seed + label).points;
  const examples = {
    marked: range(classes).map((label) => from(label, marks, 1)),
    unmarked: clouds(parts).points,
  };
  const runs = range(classes > 2 ? 1 : 3).map(() => timed(() => fitted(REFINE_METHODS[0], examples)));
  const found = min(range(classes), (label) => shareCalled(runs[0].result, from(label, 200, 2), label));
  console.log(
    `${features} features, ${classes} classes of ${marks} marks: ${median(runs, (run) => run.seconds).toFixed(2)} s, and ${(100 * found).toFixed(0)}% of the worst class found`,
  );
}
