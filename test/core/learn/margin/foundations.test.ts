import { range, sum } from 'd3-array';
import { randomNormal } from 'd3-random';
import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { hinge, solveBox, squaredHinge } from '../../../../core/learn/solvers/margin/box-dual.ts';
import { gaussianSpace, linearSpace } from '../../../../core/learn/solvers/margin/feature-space.ts';
import { decideOn, scoresOn, surfaceSchema } from '../../../../core/learn/solvers/margin/surface.ts';
import { gramOf, rowOf, scoresIn, tableOf } from '../../../../core/learn/solvers/margin/table.ts';
import { whitened } from '../../../../core/learn/solvers/margin/whiten.ts';
import { seededRandom } from '../../../../core/math/random.ts';
import { dot } from '../../../../core/math/vector.ts';

function cloud(seed, count, features) {
  const normal = randomNormal.source(seededRandom(seed))();
  return range(features).map(() => Float64Array.from({ length: count }, normal));
}

test('the box dual closes the gap to its primal, for any mix of losses', () => {
  fc.assert(
    fc.property(fc.nat(), (seed) => {
      const [table, random] = [tableOf(cloud(seed, 30, 3), 1), seededRandom(seed, 1)];
      const terms = range(60).map((j) => {
        const term = (j % 3 === 0 ? squaredHinge : hinge)(
          j % 30,
          random() < 0.5 ? 1 : -1,
          0.1 + random(),
          2 * random(),
        );
        return j % 3 === 1 ? { ...term, low: -random() } : term;
      });
      const [pull] = cloud(seed + 1, 4, 1);
      const { w, value, converged } = solveBox(table, terms, { pull, tolerance: 1e-9, sweeps: 1e5 });
      const scores = scoresIn(table, w);
      const loss = sum(terms, ({ row, sign, target, low, high, softness }) => {
        const short = target - sign * scores[row];
        return softness > 0 ? Math.max(0, short) ** 2 / (2 * softness) : short * (short > 0 ? high : low);
      });
      expect(converged).toBe(true);
      expect(value).toBeCloseTo(dot(w, w) / 2 - dot(pull, w) + loss, 6);
    }),
    { numRuns: 20 },
  );
});

test('with every point as a landmark, the features give the kernel', () => {
  const [points, scales] = [cloud(1, 20, 3), [0.5, 1, 2]];
  const table = gaussianSpace(points, scales, 20, 0).tableOf(points);
  for (const i of range(20)) {
    const kernel = Math.exp(-sum(points, (column, k) => (scales[k] * (column[i] - column[7])) ** 2));
    expect(dot(rowOf(table, i), rowOf(table, 7))).toBeCloseTo(kernel, 9);
  }
});

test.each([
  ['linear', linearSpace(3, 2)],
  ['Gaussian', gaussianSpace(cloud(2, 200, 3), [0.5, 0, 1], 40, 2)],
])('a %s surface scores and decides as its planes do', (_, space) => {
  const points = cloud(3, 300, 3);
  const table = space.tableOf(points);
  const planes = cloud(4, table.width, 3);
  const surface = surfaceSchema(3, 3).parse(JSON.parse(JSON.stringify(space.surfaceOf(planes))));
  const [scores, { labels, rivals }] = [scoresOn(surface, points), decideOn(surface, points)];
  planes.forEach((w, label) =>
    scoresIn(table, w).forEach((score, i) => expect(scores[label][i]).toBeCloseTo(score, 2)),
  );
  for (const i of range(300))
    expect([labels[i], rivals[i]]).toEqual(
      range(3)
        .sort((a, b) => scores[b][i] - scores[a][i])
        .slice(0, 2),
    );
});

test('whitening turns a metric into the plain norm, and keeps the scores', () => {
  const table = tableOf(cloud(5, 50, 4));
  const [metric, [v]] = [gramOf(table), cloud(6, 4, 1)];
  const { table: white, restore } = whitened(table, metric);
  const w = restore(v);
  expect(
    dot(
      w,
      metric.map((row) => dot(row, w)),
    ),
  ).toBeCloseTo(dot(v, v), 10);
  expect(scoresIn(white, v)[9]).toBeCloseTo(scoresIn(table, w)[9], 10);
});
