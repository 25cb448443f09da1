import { max, range, sum } from 'd3-array';
import { expect, test } from 'vitest';
import { seededRandom } from '../../../core/math/random.ts';
import { ontoSimplex } from '../../../core/math/simplex.ts';

test('the projection lies on the simplex, and no corner leads nearer', () => {
  const random = seededRandom(1);
  for (const size of range(1, 30)) {
    const values = range(size).map(() => Math.round(8 * random() - 4) / 2);
    const total = 0.1 + 3 * random();
    const nearest = ontoSimplex(values, total);
    const pulls = values.map((value, k) => value - nearest[k]);
    expect(Math.min(...nearest)).toBeGreaterThanOrEqual(0);
    expect(sum(nearest)).toBeCloseTo(total, 12);
    expect(sum(pulls, (pull, k) => pull * nearest[k])).toBeCloseTo(total * max(pulls), 10);
  }
});
