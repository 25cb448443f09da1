import { cross, max, mean, range, sum } from 'd3-array';
import { randomNormal } from 'd3-random';
import * as fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { candidatesOf } from '../../../core/learn/methods/rank/rare/basis.ts';
import {
  cutPassing,
  ESTIMATORS,
  quantileShares,
  ranked,
} from '../../../core/learn/methods/rank/rare/estimators.ts';
import { gaussianMap, rankProblemOf, linearMap } from '../../../core/learn/methods/rank/rare/feature-map.ts';
import { weightedSteps } from '../../../core/learn/methods/rank/rare/merit.ts';
import { quantile, rankRc, tauFpl } from '../../../core/learn/methods/rank/rare/methods.ts';
import { topMean } from '../../../core/learn/methods/rank/rare/order.ts';
import { pairLoss } from '../../../core/learn/methods/rank/rare/pair-loss.ts';
import { quantileObjective } from '../../../core/learn/methods/rank/rare/quantile-loss.ts';
import { descended } from '../../../core/learn/methods/rank/rare/quantile.ts';
import { rankObjective } from '../../../core/learn/methods/rank/rare/rank-rc.ts';
import { scoresOf } from '../../../core/learn/methods/rank/rare/scorer.ts';
import { bestCut, tauFplLearner } from '../../../core/learn/methods/rank/rare/tau-fpl.ts';
import { tauRank, topCount } from '../../../core/learn/methods/rank/rare/tau-rank.ts';
import { nearTop } from '../../../core/learn/methods/rank/rare/thinning.ts';
import { projectOnTopK } from '../../../core/learn/methods/rank/rare/top-k-simplex.ts';
import { countOf, joined, pick } from '../../../core/learn/points.ts';
import { areaUnder, averagePrecision, stepsOf } from '../../../core/learn/solvers/curves.ts';
import { truncatedNewton } from '../../../core/learn/solvers/minimise.ts';
import { cSvc } from '../../../core/learn/solvers/svm/classify.ts';
import { valuesOf } from '../../../core/learn/solvers/svm/machine.ts';
import { seededRandom } from '../../../core/math/random.ts';
import { dot, norm, plus } from '../../../core/math/vector.ts';

const EXACT = { steps: 20_000, tolerance: 1e-12 };
const f64 = (values) => Float64Array.from(values);
const ones = (count) => new Float64Array(count).fill(1);
const holds = (...parts) => fc.assert(fc.property(...parts), { seed: 1, numRuns: 200 });
const rowsOf = (points) => range(countOf(points)).map((at) => points.map((column) => column[at]));
const repeated = (values, weights) =>
  Array.from(values).flatMap((value, at) => Array(weights[at]).fill(value));

function expectClose(actual, expected, tolerance) {
  expect(actual.length).toBe(expected.length);
  expect(Math.max(...Array.from(actual, (value, at) => Math.abs(value - expected[at])))).toBeLessThanOrEqual(
    tolerance,
  );
}

/** Half of them lie on a grid, so that there are ties. */
const score = fc.oneof(
  fc.integer({ min: -6, max: 6 }).map((value) => value / 2),
  fc.integer({ min: -3e6, max: 3e6 }).map((value) => value / 1e6),
);
const scores = fc.array(score, { minLength: 1, maxLength: 12 }).map(f64);
const weighted = fc
  .array(fc.tuple(score, fc.integer({ min: 1, max: 4 })), { minLength: 1, maxLength: 12 })
  .map((pairs) => [0, 1].map((side) => f64(pairs.map((pair) => pair[side]))));

/** Two unit Gaussians, `gap` apart on the first feature. */
function clouds(examples, background, gap, { features = 2, seed = 1 } = {}) {
  const normal = randomNormal.source(seededRandom(seed))();
  const cloud = (count, shift) =>
    range(features).map((k) => ones(count).map(() => normal() + (k ? 0 : shift)));
  const prevalence = examples / (examples + background);
  return {
    examples: cloud(examples, gap),
    background: cloud(background, 0),
    weights: ones(background),
    prevalence,
  };
}
const linear = (set) => rankProblemOf(linearMap(set.examples.length), set);
const moved = (set, by) => ({
  ...set,
  examples: set.examples.map((column) => column.map((value) => value + by)),
  background: set.background.map((column) => column.map((value) => value + by)),
});

describe('RankRC', () => {
  const hinge = (z, e) => (z >= 1 ? 0 : z < 1 - 2 * e ? 1 - e - z : (1 - z) ** 2 / (4 * e));
  const pull = (z, e) => Math.min(1, Math.max(0, (1 - z) / (2 * e)));
  const solved = (problem, penalty, smoothing) =>
    truncatedNewton(rankObjective(problem, penalty, smoothing), Array(problem.examples.features).fill(0), {
      steps: 200,
      tolerance: 0,
    });

  test('the sorted loss, gradient and Hessian equal the loop over pairs', () => {
    holds(scores, weighted, fc.constantFrom(0.5, 0.125), (higher, [lower, weights], e) => {
      const change = [higher, lower].map((side) => side.map((_, at) => Math.sin(at + side.length)));
      const [slopes, curved] = range(2).map(() => [higher, lower].map((side) => side.map(() => 0)));
      let [value, atCorner] = [0, false];
      for (const [i, j] of cross(range(higher.length), range(lower.length))) {
        const z = higher[i] - lower[j];
        const bend = z < 1 && z >= 1 - 2 * e ? (change[0][i] - change[1][j]) / (2 * e) : 0;
        atCorner ||= Math.abs(Math.abs(z - 1 + e) - e) < 1e-9;
        value += weights[j] * hinge(z, e);
        slopes[0][i] -= weights[j] * pull(z, e);
        slopes[1][j] += weights[j] * pull(z, e);
        curved[0][i] += weights[j] * bend;
        curved[1][j] -= weights[j] * bend;
      }
      const loss = pairLoss([higher, lower], weights, e);
      const tolerance = 1e-12 * higher.length * sum(weights);
      expectClose([loss.value, sum(loss.slopes[0]) + sum(loss.slopes[1])], [value, 0], tolerance);
      for (const side of [0, 1]) {
        expectClose(loss.slopes[side], slopes[side], tolerance);
        // Where the hinge's pieces meet, it has no second derivative.
        if (!atCorner) expectClose(loss.curve(change)[side], curved[side], tolerance);
      }
    });
  });

  test.each([0.5, 0.1])('the objective at 0 is 1 - %f', (e) => {
    expect(rankObjective(linear(clouds(7, 30, 1)), 1, e)([0, 0]).value).toBeCloseTo(1 - e, 14);
  });

  test('doubling the background changes nothing', () => {
    const set = clouds(15, 60, 1);
    const doubled = { ...set, background: joined([set.background, set.background]), weights: ones(120) };
    expectClose(solved(linear(doubled), 0.1), solved(linear(set), 0.1), 1e-7);
  });

  test.each(['rare', 'all'])(
    'the features solve the kernel form on the basis "%s", with repeated examples',
    (basis) => {
      const plain = clouds(8, 25, 1.5, { features: 4 });
      const set = { ...plain, examples: joined([plain.examples, pick(plain.examples, [0, 0, 3])]) };
      const [penalty, scale] = [0.02, 0.5];
      const map = gaussianMap(candidatesOf(set, basis, 100), Array(4).fill(scale), 100);
      const problem = rankProblemOf(map, set);
      const w = solved(problem, penalty);
      const model = map.scorerOf({ w, bias: 0 });
      expect(model.centres.length).toBe(basis === 'rare' ? 8 : 33);
      const [higher, lower] = [scoresOf(model, set.examples), scoresOf(model, set.background)];
      expectClose(problem.background.scores(w), lower, 1e-4);
      // The kernel form is convex, and its slope in each basis point's weight is 0 at the optimum.
      const kernel = (a, b) => Math.exp(-((scale * norm(plus(a, b, -1))) ** 2));
      const [rare, common] = [rowsOf(set.examples), rowsOf(set.background)];
      const slopes = (basis === 'rare' ? rare : [...rare, ...common]).map(
        (point, at) =>
          penalty * [...higher, ...lower][at] -
          mean(
            cross(range(11), range(25)),
            ([i, j]) => pull(higher[i] - lower[j], 0.5) * (kernel(point, rare[i]) - kernel(point, common[j])),
          ),
      );
      expectClose(
        slopes,
        slopes.map(() => 0),
        1e-4,
      );
    },
  );

  test('with a linear kernel and a sharp hinge it is an SVM on the differences', () => {
    const set = clouds(6, 10, 1);
    const differences = cross(rowsOf(set.examples), rowsOf(set.background), (a, b) => plus(a, b, -1));
    // Each difference enters with both signs, which makes the offset 0 and halves C.
    const points = [0, 1].map((k) => f64([1, -1].flatMap((sign) => differences.map((row) => sign * row[k]))));
    const y = f64(range(120).map((at) => (at < 60 ? 1 : -1)));
    const machine = cSvc({ points, y }, { kind: 'linear' }, 1 / (0.1 * 60) / 2);
    const [origin, ...axes] = valuesOf(machine, [f64([0, 1, 0]), f64([0, 0, 1])]);
    expectClose(
      solved(linear(set), 0.1, 1e-4),
      axes.map((value) => value - origin),
      5e-3,
    );
  });

  test('the random basis has as many points as there are examples, drawn by weight', () => {
    const set = { ...clouds(50, 400, 100), prevalence: 1e-6 };
    set.weights = set.background[0].map((value) => (value > 0 ? 1e6 : 1));
    const [first] = candidatesOf(set, 'random', 256);
    expect(new Set(first).size).toBe(50);
    expect(first.every((value) => value > 0 && value < 50)).toBe(true);
  });
});

describe('τ-FPL', () => {
  const slowTopMean = (values, weights, k) =>
    mean(
      repeated(values, weights)
        .sort((a, b) => b - a)
        .slice(0, k),
    );
  const share = fc.integer({ min: 0, max: 100 }).map((value) => value / 100);

  test('k is at least 1, and is not rounded up by error', () => {
    expect([0, 0.07, 0.071, 2].map((tau) => topCount(tau, 100))).toEqual([1, 7, 8, 100]);
  });

  test('the top mean equals that of a sort', () => {
    holds(weighted, share, ([values, weights], tau) => {
      const k = topCount(tau, sum(weights));
      expect(topMean(values, weights, k)).toBeCloseTo(slowTopMean(values, weights, k), 12);
    });
  });

  test('the projection of a worked case', () => {
    const { alpha, beta } = projectOnTopK({ alpha: f64([1, 0.5]), beta: f64([2, 0.5, 0]) }, ones(3), 2);
    expectClose([...alpha, ...beta], [37 / 28, 23 / 28, 15 / 14, 11 / 14, 4 / 14], 1e-12);
  });

  test('the projection is feasible, nearest, idempotent, and 0 just when Lemma 1 says', () => {
    holds(scores, weighted, share, (alpha, [beta, weights], tau) => {
      const k = topCount(tau, sum(weights));
      const out = projectOnTopK({ alpha, beta }, weights, k);
      const total = sum(out.alpha);
      expect(sum(out.beta)).toBeCloseTo(total, 9);
      expect(Math.min(...out.alpha, ...out.beta)).toBeGreaterThanOrEqual(0);
      expect(max(out.beta, (value, j) => value - (weights[j] * total) / k)).toBeLessThan(1e-9);
      // A point of a cone is the nearest just when the residual is square to it and obtuse to every ray of the cone.
      const [ofAlpha, ofBeta] = [
        alpha.map((value, i) => value - out.alpha[i]),
        beta.map((value, j) => value - out.beta[j]),
      ];
      expect(dot(ofAlpha, out.alpha) + dot(ofBeta, out.beta)).toBeCloseTo(0, 8);
      expect(max(ofAlpha) + slowTopMean(ofBeta, weights, k)).toBeLessThan(1e-9);
      const again = projectOnTopK(out, weights, k);
      expectClose([...again.alpha, ...again.beta], [...out.alpha, ...out.beta], 1e-9);
      const lemma = max(alpha) + slowTopMean(beta, weights, k);
      if (Math.abs(lemma) > 1e-12) expect(total === 0).toBe(lemma < 0);
    });
  });

  test.each([1, 6, 120])('the duality gap closes, and α is twice the shortfall, at k = %i', (k) => {
    const set = { ...clouds(20, 60, 3.5), weights: ones(60).map((_, j) => 1 + (j % 3)) };
    const problem = linear(set);
    const { w, duals, primal, bound } = tauRank(problem, k, 0.1, EXACT);
    const top = slowTopMean(problem.background.scores(w), set.weights, k);
    const shortfalls = problem.examples.scores(w).map((own) => Math.max(0, 1 - own + top));
    const objective = mean(shortfalls, (own) => own ** 2) + 0.05 * dot(w, w);
    expect(objective).toBeLessThan(0.9);
    expectClose([primal, bound], [objective, objective], 1e-8);
    expectClose(
      duals.alpha,
      shortfalls.map((own) => 2 * own),
      1e-4,
    );
    expectClose(tauRank(linear(moved(set, 5)), k, 0.1, EXACT).w, w, 1e-5);
  });

  test('k = n compares the examples with the mean of the background', () => {
    const set = clouds(20, 50, 1);
    const centre = {
      ...set,
      background: set.background.map((column) => f64([mean(column)])),
      weights: ones(1),
    };
    expectClose(tauRank(linear(set), 50, 0.1, EXACT).w, tauRank(linear(centre), 1, 0.1, EXACT).w, 1e-5);
  });

  test('it collapses under a gap of 2.06 at τ = 5%, and then trains with a larger τ', () => {
    const [near, far] = [1.8, 2.3].map((gap) => linear(clouds(500, 2000, gap)));
    const effort = { steps: 300, tolerance: 1e-3 };
    expect(tauRank(near, 100, 1, effort)).toMatchObject({ collapsed: true, primal: 1 });
    expect(tauRank(far, 100, 1, effort).collapsed).toBe(false);
    const w = tauFplLearner({ tau: 0.05, pushed: 0.05, rounds: 1 }).path(near)(1);
    expect(w[0] / norm(w)).toBeGreaterThan(0.95);
  });

  test('the cut has the least Neyman-Pearson score', () => {
    holds(scores, weighted, fc.constantFrom(0.05, 0.2, 0.5), (positives, [negatives, weights], tau) => {
      const passing = (values, cut) => mean(values, (value) => +(value > cut));
      const cost = (cut) =>
        Math.max(passing(repeated(negatives, weights), cut), tau) / tau - passing(positives, cut);
      const least = Math.min(...[...positives, ...negatives, -Infinity].map(cost));
      expect(cost(bestCut(positives, negatives, weights, tau))).toBeCloseTo(least, 10);
    });
  });

  test.each(['tau', '2tau', 'top'])('pushing %s, new background passes the cut at about τ', (push) => {
    const model = tauFpl.fit(
      clouds(100, 1500, 3),
      tauFpl.parameters.parse({ kernel: 'linear', tau: 0.05, push, rounds: 5 }),
    );
    const rate = mean(scoresOf(model, clouds(1, 20_000, 3, { seed: 2 }).background), (own) => +(own > 0));
    expect(Math.abs(rate - 0.05)).toBeLessThan(0.02);
  });
});

describe('the quantile method', () => {
  const estimate = (values, level, estimator, bandwidth = 0.1, weights = ones(values.length)) =>
    dot(quantileShares(ranked(values, weights), level, estimator, bandwidth), values);
  const level = fc.integer({ min: 0, max: 100 }).map((value) => value / 100);
  const goals = cross(['recall', 'rate', 'rate-examples'], ESTIMATORS, (target, estimator) => ({
    target,
    estimator,
    levels: [0.3, 0.8],
    bandwidth: 0.1,
  }));
  const set = clouds(25, 60, 1.5, { features: 3 });

  test('each estimator follows its definition, and a weight counts as repeats', () => {
    holds(weighted, level, ([values, weights], c) => {
      const all = repeated(values, weights).sort((a, b) => a - b);
      const rank = (own) => Math.min(all.length, Math.max(1, Math.floor(own * all.length + 1e-9)));
      const bell = (value) => Math.exp(-(((all.lastIndexOf(value) + 1) / all.length - c) ** 2) / 0.02);
      const expected = {
        kernel: sum(all, (value) => value * bell(value)) / sum(all, bell),
        point: all[rank(c) - 1],
        'lower-mean': mean(all.slice(0, rank(c))),
        interval: mean(all.slice(rank(c - 0.1) - 1, rank(c + 0.1))),
      };
      const found = ESTIMATORS.map((estimator) => estimate(values, c, estimator, 0.1, weights));
      expectClose(
        found,
        ESTIMATORS.map((estimator) => expected[estimator]),
        1e-9,
      );
    });
  });

  test('a narrow kernel gives the nearest order statistic', () => {
    expect([0.42, 0.48].map((c) => estimate(f64(range(10, 0, -1)), c, 'kernel', 1e-6))).toEqual([4, 5]);
  });

  test.each(goals)(
    '$target by $estimator: the gradient is right, and a constant score changes nothing',
    (goal) => {
      const objective = quantileObjective(linear(set), goal, 0.1);
      const w = [0.7, -0.4, 0.2];
      const { value, gradient } = objective(w);
      const slopes = w.map(
        (own, k) => (objective(w.with(k, own + 1e-7)).value - objective(w.with(k, own - 1e-7)).value) / 2e-7,
      );
      expectClose(gradient, slopes, 1e-6);
      const shifted = quantileObjective(linear(moved(set, 9)), goal, 0.1)(w);
      expectClose([shifted.value, ...shifted.gradient], [value, ...gradient], 1e-10);
    },
  );

  test.each(['recall', 'rate', 'rate-examples'])(
    '%s: the lower mean bounds the point loss and is convex',
    (target) => {
      const [bound, point] = ['lower-mean', 'point'].map((estimator) => {
        const objective = quantileObjective(
          linear(set),
          { target, estimator, levels: [0.6], bandwidth: 0 },
          0,
        );
        return (w) => objective(w).value;
      });
      const vector = fc.tuple(score, score, score);
      holds(vector, vector, (a, step) => {
        expect(bound(a)).toBeGreaterThanOrEqual(point(a) - 1e-12);
        expect(bound(a)).toBeLessThanOrEqual(
          (bound(plus(a, step, 0.05)) + bound(plus(a, step, -0.05))) / 2 + 1e-12,
        );
      });
    },
  );

  test('the cut is the highest that meets the rate', () => {
    expect(cutPassing(ranked(f64(range(1, 11)), ones(10)), 0.75)).toBe(3);
    holds(weighted, level, ([values, weights], c) => {
      const all = repeated(values, weights).sort((a, b) => b - a);
      expect(cutPassing(ranked(values, weights), c)).toBe(all[topCount(c, all.length) - 1]);
    });
  });

  test('momentum, with batches or without, ends where L-BFGS does', () => {
    const problem = linear(clouds(200, 400, 2));
    const goal = { target: 'recall', estimator: 'kernel', levels: [0.8], bandwidth: 0 };
    const [best, ...others] = [
      { descent: 'quasi-newton' },
      { descent: 'momentum' },
      { descent: 'momentum', batch: 100 },
    ].map(
      (own) =>
        quantileObjective(
          problem,
          goal,
          0.01,
        )(descended(problem, { ...goal, ...own }, 0.01, [0.2, 1], seededRandom(1))).value,
    );
    expectClose(others, [best, best], 0.01 * best);
  });

  test('a model passes the recall or the rate that was asked for', () => {
    const own = clouds(40, 160, 2);
    const passed = (parameters, points) =>
      scoresOf(quantile.fit(own, quantile.parameters.parse(parameters)), points).filter((value) => value >= 0)
        .length;
    for (const kernel of ['linear', 'gaussian']) {
      for (const c of [0.5, 0.75, 0.9]) expect(passed({ kernel, level: c }, own.examples)).toBe(40 * c);
      expect(passed({ kernel, target: 'rate', level: 0.1 }, joined([own.examples, own.background]))).toBe(20);
    }
  });
});

describe('the shared search', () => {
  test('weighted curves equal those of repeated points', () => {
    holds(scores, weighted, (positives, [negatives, weights]) => {
      const prevalence = positives.length / (positives.length + sum(weights));
      const [own, plain] = [
        weightedSteps(positives, negatives, { weights, prevalence }),
        stepsOf(positives, repeated(negatives, weights)),
      ];
      expectClose(
        [averagePrecision(own), areaUnder(own)],
        [averagePrecision(plain), areaUnder(plain)],
        1e-12,
      );
    });
  });

  test('thinning keeps the top of the background, and its total weight', () => {
    const set = clouds(5, 5000, 1);
    const { background, weights } = nearTop(set, set.background[0], 500);
    expect(weights.length).toBeLessThanOrEqual(500);
    expect(sum(weights)).toBeCloseTo(5000, 6);
    expect(background[0].toSorted().slice(-100)).toEqual(set.background[0].toSorted().slice(-100));
  });

  /** A small blob inside the cloud on two of eight features, which no plane can find. */
  function blob(examples, background, seed) {
    const set = clouds(examples, background, 0, { features: 8, seed });
    return {
      ...set,
      examples: set.examples.map((column, k) => (k < 2 ? column.map((value) => 0.7 + 0.1 * value) : column)),
    };
  }

  describe.each([rankRc, tauFpl, quantile])('$id', (method) => {
    const fit = (set) => method.fit(set, method.parameters.parse({}));

    test('comes near the best ranking of a new sample, with a model that survives JSON', () => {
      // Over 3,000 points the background is thinned, which is the same for all three, so the quickest covers it.
      const set = blob(40, method === rankRc ? 4000 : 1000, 1);
      const model = method.modelSchema(8).parse(JSON.parse(JSON.stringify(fit(set))));
      const unseen = blob(250, 20_000, 2);
      const precisionOf = (scorer) =>
        averagePrecision(stepsOf(scorer(unseen.examples), scorer(unseen.background)));
      const logRatio = (value) => value ** 2 - ((value - 0.7) / 0.1) ** 2;
      const best = precisionOf(([a, b]) => a.map((value, at) => logRatio(value) + logRatio(b[at])));
      expect(precisionOf((points) => method.scores(model, points))).toBeGreaterThan(0.8 * best);
      expect(method.scores(model, unseen.background).at(-1)).toBeCloseTo(
        method.scores(model, pick(unseen.background, [19_999]))[0],
        9,
      );
      expect(method.modelSchema(7).safeParse(model).success).toBe(false);
      expect(method.modelSchema(8).safeParse({ ...model, weights: [] }).success).toBe(false);
    });

    test('gives finite scores from identical points and at extreme ones, and refuses two examples', () => {
      const set = clouds(6, 30, 1);
      const flat = { ...set, examples: [ones(6), ones(6)], background: [ones(30), ones(30)] };
      const wild = { ...set, background: set.background.map((column) => column.with(4, 1e300)) };
      for (const own of [set, flat, wild, { ...set, examples: flat.examples }, clouds(3, 3, 0)]) {
        const model = method.modelSchema(2).parse(fit(own));
        expect(method.scores(model, [f64([0, 1e300]), f64([1, -1e300])]).every(Number.isFinite)).toBe(true);
      }
      expect(() => fit(clouds(2, 30, 1))).toThrow('at least 3 examples');
    });
  });
});
