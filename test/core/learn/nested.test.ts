import { mean, range, sum } from 'd3-array';
import { randomNormal } from 'd3-random';
import * as fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { InputError } from '../../../core/errors.ts';
import { clusterTree, widened } from '../../../core/learn/methods/rank/nested/cluster-tree.ts';
import { fitCostSensitive } from '../../../core/learn/methods/rank/nested/cost-sensitive.ts';
import { depthsOf } from '../../../core/learn/methods/rank/nested/depth.ts';
import { disagreementOf, rankingDisagreement } from '../../../core/learn/methods/rank/nested/disagreement.ts';
import { decisionValues, setAt } from '../../../core/learn/methods/rank/nested/family.ts';
import {
  costSensitiveSvm,
  nestedOneClass,
  nestedSvm,
  oneClassSvm,
} from '../../../core/learn/methods/rank/nested/methods.ts';
import { fitOneClass, quickNestedOneClass } from '../../../core/learn/methods/rank/nested/one-class.ts';
import { joined, pick } from '../../../core/learn/points.ts';
import { areaUnder, stepsOf } from '../../../core/learn/solvers/curves.ts';
import { BoundedIsotonic } from '../../../core/learn/solvers/isotonic.ts';
import { seededRandom } from '../../../core/math/random.ts';
import { benchmark, publishedSplits } from '../../support/benchmarks.ts';
import { lacks } from '../../support/data.ts';

const EXACT = { tolerance: 1e-8, stepsPerPoint: 1e4 };
const seeds = fc.integer({ min: 1, max: 1e6 });
const share = fc.double({ min: 0, max: 1, noNaN: true });
const check = (numRuns, ...property) => fc.assert(fc.property(...property), { seed: 5, numRuns });

function cloud(count, centre, spread, seed) {
  const normal = randomNormal.source(seededRandom(seed))(0, spread);
  return centre.map((at) => Float64Array.from({ length: count }, () => at + normal()));
}

function twoClasses(count, seed) {
  const random = seededRandom(seed, 2);
  return {
    points: joined([cloud(count / 2, [1, 0], 1, seed), cloud(count / 2, [0, 0], 1, seed + 1)]),
    y: new Int8Array(count).fill(-1).fill(1, 0, count / 2),
    weights: Float64Array.from({ length: count }, () => 0.5 + random()),
  };
}

const kernel = (a, i, b, j, bandwidth) =>
  Math.exp(-sum(a, (column, k) => (column[i] - b[k][j]) ** 2) / (2 * bandwidth ** 2));
const dot = (a, b) => a.reduce((total, value, k) => total + value * b[k], 0);

/** Solves Hx = g for a positive definite H, and spoils both. */
function solved(H, g) {
  for (let k = 0; k < g.length; k++)
    for (let i = k + 1; i < g.length; i++) {
      const factor = H[i][k] / H[k][k];
      if (factor === 0) continue;
      for (let j = k; j < g.length; j++) H[i][j] -= factor * H[k][j];
      g[i] -= factor * g[k];
    }
  for (let k = g.length - 1; k >= 0; k--) {
    for (let j = k + 1; j < g.length; j++) g[k] -= H[k][j] * g[j];
    g[k] /= H[k][k];
  }
  return g;
}

/** The least ½x'Qx - Σx under limits Σ factor · x[index] ≤ bound, by a primal-dual interior point method. */
function leastOfProgram(Q, limits) {
  let [x, slack, price] = [Q.map(() => 0), limits.map(() => 1), limits.map(() => 1)];
  const applied = (terms, to) => sum(terms, ([index, factor]) => factor * to[index]);
  for (let turn = 0; turn < 100 && dot(slack, price) > 1e-9; turn++) {
    const aim = (0.2 * dot(slack, price)) / limits.length;
    const [H, g] = [Q.map((row) => Float64Array.from(row)), Q.map((row) => 1 - dot(row, x))];
    const excess = limits.map(({ terms, bound }, c) => applied(terms, x) + slack[c] - bound);
    limits.forEach(({ terms }, c) => {
      for (const [i, a] of terms) {
        g[i] -= (a * (aim + price[c] * excess[c])) / slack[c];
        for (const [j, b] of terms) H[i][j] += (a * b * price[c]) / slack[c];
      }
    });
    const dx = solved(H, g);
    const ds = limits.map(({ terms }, c) => -excess[c] - applied(terms, dx));
    const dp = price.map((p, c) => (aim - p * ds[c]) / slack[c] - p);
    const room = (values, moves) =>
      Math.min(...values.map((v, c) => (moves[c] < 0 ? -v / moves[c] : Infinity)));
    const stride = Math.min(1, 0.99 * room(slack, ds), 0.99 * room(price, dp));
    [x, slack, price] = [
      [x, dx],
      [slack, ds],
      [price, dp],
    ].map(([values, moves]) => values.map((v, k) => v + stride * moves[k]));
  }
  return sum(Q, (row, i) => x[i] * (dot(row, x) / 2 - 1));
}

/** The dual in α, as the thesis writes it. */
function leastOfDual({ points, y }, bandwidth, lambdas, boundOf, nested) {
  const cells = lambdas.flatMap((_, m) => range(y.length).map((i) => [m, i]));
  const Q = cells.map(([m, i]) =>
    cells.map(([n, j]) =>
      m === n ? (y[i] * y[j] * kernel(points, i, points, j, bandwidth)) / lambdas[m] : 0,
    ),
  );
  const limits = cells.flatMap(([m, i], k) => [
    { terms: [[k, -1]], bound: 0 },
    { terms: [[k, 1]], bound: boundOf(i, m) },
    ...(nested && m > 0
      ? [
          {
            terms: [
              [k - y.length, (y[i] * lambdas[m]) / lambdas[m - 1]],
              [k, -y[i]],
            ],
            bound: 0,
          },
        ]
      : []),
  ]);
  return leastOfProgram(Q, limits);
}

function objectiveOf({ centres, sets, bandwidth }) {
  return sum(
    sets,
    ({ lambda, weights }) =>
      lambda *
      sum(
        weights,
        (a, i) =>
          (a * sum(weights, (b, j) => b * kernel(centres, i, centres, j, bandwidth))) / 2 - Math.abs(a),
      ),
  );
}

describe('the solver', () => {
  test('solves the subproblem as well as any way to cut the levels into pools', () => {
    const link = fc.record({
      target: fc.integer({ min: -100, max: 300 }).map((n) => n / 100),
      weight: fc.constantFrom(1e-3, 0.3, 1, 5),
      rise: fc.constantFrom(0, 0.25, 1),
    });
    check(500, fc.array(link, { minLength: 1, maxLength: 6 }), (links) => {
      const bounds = Float64Array.from(links, (_, m) => sum(links.slice(0, m + 1), ({ rise }) => rise));
      const cost = (values) => sum(links, ({ target, weight }, m) => weight * (values[m] - target) ** 2);
      const feasible = (values) =>
        values.every((value, m) => value >= (values[m - 1] ?? 0) && value <= bounds[m]);
      const candidates = range(2 ** (links.length - 1)).map((cuts) => {
        const edges = [0, ...range(1, links.length).filter((m) => (cuts >> (m - 1)) & 1), links.length];
        return edges.slice(1).flatMap((end, p) => {
          const pool = links.slice(edges[p], end);
          const centre =
            sum(pool, ({ target, weight }) => target * weight) / sum(pool, ({ weight }) => weight);
          return pool.map(() => Math.max(0, Math.min(centre, bounds[edges[p]])));
        });
      });
      const ours = Float64Array.from(links, ({ target }) => target);
      new BoundedIsotonic(links.map(({ weight }) => weight)).solve(ours, bounds);
      expect(feasible(ours)).toBe(true);
      expect(cost(ours)).toBeCloseTo(Math.min(...candidates.filter(feasible).map(cost)), 10);
    });
  });

  test.each([true, false])(
    'reaches a general solver’s two-class objective on 20 points (nested: %s)',
    (nested) => {
      check(4, seeds, fc.constantFrom(0.5, 1.5), fc.constantFrom(0.1, 1), (seed, bandwidth, lambda) => {
        const set = twoClasses(20, seed);
        const boundOf = (i, m) => set.weights[i] * (Number(set.y[i] < 0) + (set.y[i] * m) / 4);
        const least = leastOfDual(set, bandwidth, Array(5).fill(lambda), boundOf, nested);
        const settings = { bandwidth, lambda, levels: 5, nested };
        expect(objectiveOf(fitCostSensitive(set, settings, EXACT)) / least).toBeCloseTo(1, 7);
        expect(objectiveOf(fitCostSensitive(set, settings)) / least).toBeCloseTo(1, 3);
      });
    },
  );

  test.each([true, false])(
    'reaches a general solver’s one-class objective on 20 points (nested: %s)',
    (nested) => {
      check(
        4,
        seeds,
        fc.constantFrom(0.5, 1.5),
        fc.constantFrom('even', 'log'),
        (seed, bandwidth, spacing) => {
          const set = { points: cloud(20, [0, 0], 1, seed), y: Array(20).fill(1) };
          const settings = { bandwidth, levels: 6, spacing, nested };
          const family = fitOneClass(set.points, settings, EXACT);
          const lambdas = family.sets.map(({ lambda }) => lambda);
          const densities = range(20).map((i) =>
            mean(range(20), (j) => kernel(set.points, i, set.points, j, bandwidth)),
          );
          expect(lambdas[0]).toBeCloseTo(Math.max(...densities), 10);
          const least = leastOfDual(set, bandwidth, lambdas, () => 1 / 20, nested);
          expect(objectiveOf(family) / least).toBeCloseTo(1, 7);
          expect(objectiveOf(fitOneClass(set.points, settings)) / least).toBeCloseTo(1, 3);
        },
      );
    },
  );
});

const twoClassFamily = (seed, nested = true) =>
  fitCostSensitive(twoClasses(80, seed), { bandwidth: 0.6, lambda: 0.1, levels: 5, nested });
const oneClassFamily = (seed, nested = true) =>
  fitOneClass(cloud(80, [0, 0], 1, seed), { bandwidth: 0.6, levels: 11, spacing: 'even', nested });

describe.each([
  ['two-class', twoClassFamily],
  ['one-class', oneClassFamily],
])('a %s family', (_name, familyFor) => {
  const probes = cloud(600, [0, 0], 1.5, 99);
  const levelAt = ({ sets }, place) => sets.at(-1).level + 1.2 * place * sets[0].level;

  test('is nested at any points and any two levels', () => {
    check(40, seeds, share, share, (seed, ...places) => {
      const family = familyFor(seed);
      const levels = places.map((place) => levelAt(family, place)).sort((a, b) => a - b);
      const [loose, strict] = levels.map((level) => decisionValues(family, level, probes));
      expect(strict.filter((value, point) => value > loose[point] + 1e-12)).toHaveLength(0);
    });
  });

  test('holds a point at just the levels below its depth', () => {
    check(40, seeds, share, (seed, place) => {
      const family = familyFor(seed);
      const level = levelAt(family, place);
      const [values, depths] = [decisionValues(family, level, probes), depthsOf(family, probes)];
      const wrong = depths.filter((depth, point) => depth > level !== values[point] > family.threshold);
      expect(wrong.filter((depth) => Math.abs(depth - level) > 1e-12)).toHaveLength(0);
    });
  });

  test('interpolates α, and its sums are the kernel’s', () => {
    const family = familyFor(1);
    const [strict, loose] = family.sets.slice(1);
    const between = setAt(family, 0.3 * strict.level + 0.7 * loose.level);
    between.weights.forEach((weight, i) =>
      expect(weight * between.lambda).toBeCloseTo(
        0.3 * strict.lambda * strict.weights[i] + 0.7 * loose.lambda * loose.weights[i],
        12,
      ),
    );
    expect(decisionValues(family, between.level, probes)[7]).toBeCloseTo(
      sum(between.weights, (weight, i) => weight * kernel(family.centres, i, probes, 7, family.bandwidth)),
      10,
    );
  });

  test('has no ranking disagreement, where the ordinary SVM has some', () => {
    const disagreements = (nested) =>
      range(1, 9).map((seed) => rankingDisagreement(familyFor(seed, nested), probes));
    expect(disagreements(true)).toEqual(Array(8).fill(0));
    expect(Math.max(...disagreements(false))).toBeGreaterThan(0);
  });

  test('orders points outside the loosest set, however far', () => {
    const reach = Float64Array.of(8, 10, 15, 19, 21, 25, 100, 1e4, 1e30, 1e200);
    const depths = depthsOf(familyFor(1), [reach, reach.map(() => 0)]);
    expect(depths.every(Number.isFinite)).toBe(true);
    depths.slice(1).forEach((depth, place) => expect(depth).toBeLessThan(depths[place]));
  });

  test('gives a point the same depth in any block', () => {
    const [family, many] = [familyFor(1), cloud(40_000, [0, 0], 10, 3)];
    const some = range(0, 40_000, 401);
    const depths = depthsOf(family, many);
    expect([...depthsOf(family, pick(many, some))]).toEqual(some.map((point) => depths[point]));
  });
});

test('nothing is positive at γ = 0, and nothing negative at γ = 1', () => {
  check(10, seeds, fc.boolean(), (seed, nested) => {
    const [family, probes] = [twoClassFamily(seed, nested), cloud(300, [0, 0], 2, seed)];
    expect(Math.max(...decisionValues(family, 1, probes))).toBeLessThanOrEqual(0);
    expect(Math.min(...decisionValues(family, 0, probes))).toBeGreaterThanOrEqual(0);
  });
});

test('ranking disagreement is as its definition counts it', () => {
  check(300, fc.array(fc.tuple(fc.nat(5), fc.nat(5)), { minLength: 1 }), (pairs) => {
    const ambiguous = pairs.filter(([a, b]) => pairs.some(([c, d]) => (a - c) * (b - d) < 0));
    expect(
      disagreementOf(
        pairs.map(([a]) => a),
        pairs.map(([, b]) => b),
      ),
    ).toBe(ambiguous.length / pairs.length);
  });
});

describe('the cluster tree', () => {
  const leaves = (clusters) =>
    clusters.flatMap((cluster) => (cluster.children.length > 0 ? leaves(cluster.children) : [cluster]));
  const cloudsIn = ({ members }) => [...new Set(members.map((point) => Math.floor(point / 100)))];

  test.each([2, 12])('finds three clouds on %i features', (features) => {
    check(5, seeds, (seed) => {
      const points = joined(
        [0, 1, 2].map((k) =>
          cloud(
            100,
            range(features).map((f) => 8 * Number(f % 3 === k)),
            1,
            seed + k,
          ),
        ),
      );
      const found = leaves(clusterTree(quickNestedOneClass(points), points, 20));
      expect(found.map(cloudsIn).sort()).toEqual([[0], [1], [2]]);
      for (const { members } of found) expect(members.length).toBeGreaterThan(80);
    });
  });

  test('splits touching clouds at the level of the valley between them', () => {
    const points = joined([cloud(100, [0], 1, 1), cloud(100, [4.5], 1, 2)]);
    const family = quickNestedOneClass(points, 1);
    const [root, ...others] = clusterTree(family, points, 20);
    const valley = Math.min(...depthsOf(widened(family), [Float64Array.from(range(0.5, 4, 0.001))]));
    expect(others).toEqual([]);
    expect(root.children).toHaveLength(2);
    for (const { level, peak, members } of root.children) {
      expect(level).toBeGreaterThan(root.level);
      expect(level).toBeCloseTo(valley, 3);
      expect(peak).toBeGreaterThan(level);
      expect(root.members).toEqual(expect.arrayContaining(members));
    }
  });

  test('leaves scattered points out', () => {
    const points = joined([cloud(100, [0, 0, 0, 0], 0.3, 1), cloud(100, [0, 0, 0, 0], 10, 2)]);
    expect(clusterTree(quickNestedOneClass(points, 0.5), points).map(cloudsIn)).toEqual([[0]]);
  });

  test('takes one point, or the same point many times', () => {
    const sizes = (points) =>
      clusterTree(quickNestedOneClass(points), points).map(({ members }) => members.length);
    expect(sizes(cloud(1, [1, 2], 0, 1))).toEqual([]);
    expect(sizes(cloud(30, [1, 2], 0, 1))).toEqual([30]);
  });
});

describe.each([nestedSvm, costSensitiveSvm, nestedOneClass, oneClassSvm])('$id', (method) => {
  const parameters = method.parameters.parse({ events: 150 });
  const set = {
    examples: cloud(20, [3, 3], 0.5, 1),
    background: cloud(3000, [0, 0], 1, 2),
    prevalence: 0.005,
  };

  test('puts rare points first, with a model that survives JSON', () => {
    const model = method.fit(set, parameters);
    const saved = JSON.parse(JSON.stringify(model));
    expect(method.modelSchema(2).parse(saved)).toEqual(model);
    expect(method.modelSchema(3).safeParse(saved).success).toBe(false);
    expect(method.modelSchema(2).safeParse({ ...saved, sets: saved.sets.toReversed() }).success).toBe(false);
    const [rare, usual] = [cloud(200, [3, 3], 0.5, 3), cloud(2000, [0, 0], 1, 4)].map((points) =>
      method.scores(model, points),
    );
    expect(areaUnder(stepsOf(rare, usual))).toBeGreaterThan(0.98);
    expect(new Set([...rare, ...usual]).size).toBe(2200);
    const [debris] = method.scores(model, cloud(1, [300, 300], 0, 1));
    expect(method.question === 'like' ? debris < Math.min(...rare) : debris > Math.max(...rare)).toBe(true);
  });

  test('gives finite scores when all events are the same', () => {
    const same = cloud(30, [1, 1], 0, 1);
    const model = method.fit({ examples: same, background: same, prevalence: 0.5 }, parameters);
    expect(method.scores(model, set.examples).every(Number.isFinite)).toBe(true);
  });

  test('says so when there are too few events', () => {
    const few = cloud(3, [0, 0], 1, 1);
    expect(() => method.fit({ ...set, examples: few, background: few }, parameters)).toThrow(InputError);
  });
});

test.skipIf(lacks('benchmarks/banana.splits.json.gz'))(
  'banana’s first split gives Table 5.2’s AUC (needs data/benchmarks)',
  () => {
    const [{ points, labels }, [split]] = [benchmark('banana'), publishedSplits('banana')];
    const classes = (rows) =>
      [1, -1].map((label) =>
        pick(
          points,
          rows.filter((row) => labels[row] === label),
        ),
      );
    const [examples, background] = classes(split.train);
    const set = { examples, background, prevalence: examples[0].length / split.train.length };
    for (const [method, published] of [
      [nestedSvm, 0.963],
      [nestedOneClass, 0.93],
    ]) {
      const model = method.fit(set, method.parameters.parse({}));
      const area = areaUnder(stepsOf(...classes(split.test).map((own) => method.scores(model, own))));
      expect(Math.abs(area - published)).toBeLessThan(0.02);
    }
  },
);
