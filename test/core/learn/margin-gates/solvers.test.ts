import { max, mean, min, range, sum, transpose } from 'd3-array';
import { randomNormal } from 'd3-random';
import { describe, expect, test } from 'vitest';
import { solveBcm, solveMultiBcm } from '../../../../core/learn/methods/gate/margin/bcm.ts';
import { BINS, binsOf, boosted, rulerOf } from '../../../../core/learn/methods/gate/margin/boosting.ts';
import { solveBsvm } from '../../../../core/learn/methods/gate/margin/bsvm.ts';
import { solveCls, toProbabilities } from '../../../../core/learn/methods/gate/margin/cls.ts';
import { solveDbupldm, tiltOf } from '../../../../core/learn/methods/gate/margin/dbupldm.ts';
import { odmStep, solveMcOdm, solveOdm, solveOdmL } from '../../../../core/learn/methods/gate/margin/odm.ts';
import {
  marginsOf,
  meanRow,
  solveSvm,
  spreadMetric,
} from '../../../../core/learn/methods/gate/margin/pair.ts';
import { relaxed } from '../../../../core/learn/methods/gate/margin/relaxation.ts';
import { solveBounded, solveRmm } from '../../../../core/learn/methods/gate/margin/rmm.ts';
import {
  robustObjective,
  rodKeeper,
  solveRobust,
} from '../../../../core/learn/methods/gate/margin/robust-svm.ts';
import { solveLogistic, solveRplr } from '../../../../core/learn/methods/gate/margin/rplr.ts';
import { solveSigmaSvm } from '../../../../core/learn/methods/gate/margin/sigma-svm.ts';
import { keeping } from '../../../../core/learn/methods/gate/margin/trimming.ts';
import { linearSpace } from '../../../../core/learn/solvers/margin/feature-space.ts';
import { combined, gramOf, scoresIn } from '../../../../core/learn/solvers/margin/table.ts';
import { whitened } from '../../../../core/learn/solvers/margin/whiten.ts';
import { cSvc } from '../../../../core/learn/solvers/svm/classify.ts';
import { valuesOf } from '../../../../core/learn/solvers/svm/machine.ts';
import { epsilonSvr } from '../../../../core/learn/solvers/svm/regression.ts';
import { solvePositiveDefinite } from '../../../../core/math/matrix.ts';
import { seededRandom } from '../../../../core/math/random.ts';
import { dot } from '../../../../core/math/vector.ts';
import {
  crowdErrorOn,
  crowdOf,
  disk,
  errorOn,
  EXACT,
  pairOf,
  polygon,
  ringed,
  setOf,
  square,
} from '../../../support/margin-problems.ts';

const LINEAR = { kind: 'linear' };
const noisy = disk(40, 0.15, seededRandom(1));
const pair = pairOf(noisy);

const rowsOf = ({ points, labels }) =>
  Array.from(labels, (label, row) => [...points.map((column) => column[row]), label]);
/** With each point's mirror image in the other class, the best offset is 0, so SMO solves the same problem. */
const mirrored = setOf(rowsOf(noisy).flatMap((row) => [row, row.map((value) => -value)]));
const even = pairOf(mirrored);

function expectSame(actual, wanted, tolerance = 1e-6) {
  expect(actual).toHaveLength(wanted.length);
  expect(max(actual, (value, place) => Math.abs(value - wanted[place]))).toBeLessThan(tolerance);
}

function expectSvm(w, C) {
  const machine = cSvc({ points: mirrored.points, y: even.signs }, LINEAR, C, { tolerance: 1e-9 });
  expectSame(scoresIn(even.table, w), valuesOf(machine, mirrored.points), 1e-5);
}

/** No small step in any of many directions lowers the objective. */
function expectLeast(objective, at, step = 1e-3) {
  const normal = randomNormal.source(seededRandom(2))(0, step);
  expect(min(range(60), () => objective(at.map((value) => value + normal())))).toBeGreaterThan(
    objective(at) - 1e-9,
  );
}

function ridge(table, targets, lambda) {
  const gram = gramOf(table).map((row, j) => row.with(j, row[j] + lambda));
  return solvePositiveDefinite(
    gram,
    Array.from(combined(table, targets), (value) => [value]),
  ).flat();
}

const hingeSum = (margins) => sum(margins, (margin) => Math.max(0, 1 - margin));
const varianceOf = (values) => mean(values, (value) => value ** 2) - mean(values) ** 2;

describe('ODM', () => {
  const band = { C: 3, theta: 0.3, mu: 0.4 };
  const cost = band.C / (1 - band.theta) ** 2;

  test('with no band and equal sides is ridge regression', () => {
    expectSame(solveOdm(pair, { C: 3, theta: 0, mu: 1 }).w, ridge(pair.table, pair.signs, 1 / 6));
  });

  test('meets its dual, whose variables are the scaled losses', () => {
    const { w, alpha, value } = solveOdm(pair, band);
    const slacks = [...marginsOf(pair, w)].map((margin) => [
      Math.max(0, 0.7 - margin),
      Math.max(0, margin - 1.3),
    ]);
    expect(value).toBeCloseTo(
      dot(w, w) / 2 + cost * sum(slacks, ([under, over]) => under ** 2 + 0.4 * over ** 2),
      7,
    );
    expectSame(
      alpha,
      slacks.flatMap(([under, over]) => [2 * cost * under, 0.8 * cost * over]),
    );
  });

  test('is unchanged by doubling every point at the same λ', () => {
    const doubled = pairOf(setOf([...rowsOf(noisy), ...rowsOf(noisy)]));
    expectSame(solveOdm(doubled, { ...band, C: band.C / 2 }).w, solveOdm(pair, band).w);
  });

  test('ODM^L minimises its objective, and is the SVM without mean and variance', () => {
    const objective = (w) => {
      const margins = marginsOf(pair, w);
      return dot(w, w) / 2 + 5 * varianceOf(margins) - 3 * mean(margins) + 2 * hingeSum(margins);
    };
    expectLeast(objective, solveOdmL(pair, { C: 2, mu1: 5, mu2: 3 }).w);
    expectSvm(solveOdmL(even, { C: 2, mu1: 0, mu2: 0 }).w, 2);
  });

  test('the block step of mcODM is the best for its row, and sums to 0 but for the upper side', () => {
    const normal = randomNormal.source(seededRandom(3))(0, 1.5);
    for (const trial of range(60)) {
      const [before, frozen, length] = [Float64Array.from(range(5), normal), normal(), 0.2 + trial / 20];
      const factors = new Float64Array(5);
      odmStep({ labels: [2], weights: [1] }, band, [frozen])(factors, 0, before.slice(), length);
      const slacksAt = (own) => {
        const scores = before.map((score, label) => score + length * own[label]);
        const under = 0.7 - scores[2] + max(scores.filter((_, label) => label !== 2));
        return [Math.max(0, under), Math.max(0, scores[2] - frozen - 1.3)];
      };
      const objective = (own) => {
        const [under, over] = slacksAt(own);
        return (length * dot(own, own)) / 2 + cost * (under ** 2 + 0.4 * over ** 2);
      };
      expectLeast(objective, factors);
      expect(sum(factors) + 0.8 * cost * slacksAt(factors)[1]).toBeCloseTo(0, 9);
    }
  });

  test('mcODM comes near the Bayes error of 4.6% on six classes', () => {
    const [learn, fresh] = [300, 2000].map((count) =>
      crowdOf(polygon(count, 6, 0.5, seededRandom(count)), 6),
    );
    expect(crowdErrorOn(fresh, solveMcOdm(learn, { ...band, C: 0.5 }))).toBeLessThan(0.07);
  });
});

describe('DBUPLDM', () => {
  const rows = rowsOf(noisy);
  const lopsided = pairOf(
    setOf([1, -1].flatMap((sign) => rows.filter((row) => row[2] === sign).slice(0, sign > 0 ? 7 : 14))),
  );

  test('tilts as in the paper, but never to a negative cost', () => {
    expectSame(
      [2, 5, 1000].map((ratio) => tiltOf(ratio, 0.125)),
      [0.3635, 0.8152, 0.9],
      1e-4,
    );
  });

  test.each([-1, -0.5, 0, 0.5, 1])('meets its dual and its KKT conditions at τ = %d', (tau) => {
    const { w, alpha, value } = solveDbupldm(lopsided, {
      C: 2,
      tau,
      rho: 0.125,
      lambda1: 0.5,
      lambda2: 0.25,
    });
    const margins = marginsOf(lopsided, w);
    const thetas = Array.from(lopsided.signs, (sign) => 1 + sign * (2 ** 0.125 / 3));
    const costs = thetas.map((theta, row) => theta * (lopsided.signs[row] > 0 ? 2 : 1));
    const pinball = sum(margins, (margin, row) => costs[row] * Math.max(1 - margin, -tau * (1 - margin)));
    const shape = 0.5 * varianceOf(margins) - 0.5 * mean(margins, (margin, row) => thetas[row] * margin);
    expect(value).toBeCloseTo(dot(w, w) / 2 + shape + pinball, 6);
    const wanted = margins.map((margin, row) =>
      Math.abs(margin - 1) < 1e-6 ? alpha[row] : costs[row] * (margin < 1 ? 1 : -tau),
    );
    expectSame(alpha, wanted);
  });

  test('is the SVM on equal classes, without its other terms', () => {
    expectSvm(solveDbupldm(even, { C: 2, tau: 0, rho: 0.7, lambda1: 0, lambda2: 0 }).w, 2);
  });
});

describe('Σ-SVM', () => {
  test('is the SVM at D = 0', () => {
    expectSvm(solveSigmaSvm(even, { C: 2, D: 0 }), 2);
  });

  test('ignores an affine map at D = 1', () => {
    const mapped = pairOf(setOf(rowsOf(noisy).map(([x, y, sign]) => [9 * x + y + 4, x - 0.3 * y - 2, sign])));
    const [before, after] = [pair, mapped].map((own) => marginsOf(own, solveSigmaSvm(own, { C: 2, D: 1 })));
    expectSame(after, before);
  });

  test.each([0.3, 0.9])('whitens to the kernel that the plain one alone gives, at D = %d', (D) => {
    const kernelOf = ({ values, count, width }) => {
      const rows = range(count).map((row) => values.subarray(row * width, (row + 1) * width));
      return rows.map((a) => rows.map((b) => dot(a, b)));
    };
    const plain = kernelOf(pair.table);
    const centred = plain.map((row) => row.map((entry) => entry - mean(row)));
    const [means, shift] = [plain.map((row) => mean(row)), (plain.length * (1 - D)) / D];
    const inner = plain.map((row, i) =>
      row.map((entry, j) => entry - (means[i] + means[j]) + mean(means) + (i === j ? shift : 0)),
    );
    const solved = transpose(solvePositiveDefinite(inner, transpose(centred)));
    const wanted = plain.flatMap((row, i) =>
      row.map((entry, j) => (entry - dot(centred[i], solved[j])) / (1 - D)),
    );
    const metric = spreadMetric(
      pair,
      meanRow(pair, () => 1),
      1 - D,
      D,
    );
    expectSame(kernelOf(whitened(pair.table, metric).table).flat(), wanted, 1e-10);
  });
});

describe('RMM', () => {
  const clean = pairOf(disk(60, 0, seededRandom(4)));
  const reachOf = (w) => marginsOf(clean, w).map(Math.abs);
  const free = max(reachOf(solveSvm(clean, 5)));

  test('is the SVM under a bound that the SVM keeps', () => {
    expectSvm(solveBounded(even, 2, 100, Infinity).w, 2);
    expectSame(solveBounded(clean, 5, free + 1e-6, Infinity).w, solveSvm(clean, 5), 1e-5);
  });

  test('presses on a tighter bound only where it is reached, and meets its dual', () => {
    const bound = (1 + free) / 2;
    const { w, alpha, value } = solveBounded(clean, 5, bound, Infinity);
    const reach = reachOf(w);
    const pressed = range(120).filter((wall) => alpha[60 + wall] > 0);
    expect(max(reach)).toBeCloseTo(bound, 6);
    expect(min(pressed, (wall) => reach[wall % 60])).toBeCloseTo(bound, 6);
    expect(value).toBeCloseTo(dot(w, w) / 2 + 5 * hingeSum(marginsOf(clean, w)), 5);
  });

  test.each([4, 10])('in its soft form leaves at most one point in %d outside, at the best bound', (nu) => {
    const { w, bound } = solveRmm(clean, { C: 5, D: 4, nu }, 20);
    const objective = ([t, ...own]) =>
      dot(own, own) / 2 +
      5 * hingeSum(marginsOf(clean, own)) +
      4 * (t + nu * mean(reachOf(own), (reach) => Math.max(0, reach - t)));
    expect(bound).toBeGreaterThan(1);
    expect(mean(reachOf(w), (reach) => Number(reach > bound + 1e-4))).toBeLessThanOrEqual(1 / nu);
    expectLeast(objective, [bound, ...w], 0.01);
  });
});

describe('EBBoost', () => {
  const bins = noisy.points.map((column) => binsOf(column, rulerOf(column)));
  const hitsOf = ({ feature, cut }) =>
    Array.from(pair.signs, (sign, row) => (bins[feature][row] >= cut ? sign : -sign));
  const after = (losses, stump, vote = stump.vote) =>
    hitsOf(stump).map((hit, row) => losses[row] * Math.exp(-vote * hit));
  const all = range(2).flatMap((feature) => range(BINS).map((cut) => ({ feature, cut })));

  test('is AdaBoost at λ = 0, round for round', () => {
    let losses = [...pair.weights];
    const errorOf = (stump) => sum(hitsOf(stump), (hit, row) => (hit < 0 ? losses[row] : 0)) / sum(losses);
    expect.assertions(16);
    for (const stump of boosted(bins, pair.signs, pair.weights, 0).take(8)) {
      const error = errorOf(stump);
      expect(Math.abs(error - 0.5)).toBeCloseTo(
        max(all, (other) => Math.abs(errorOf(other) - 0.5)),
        10,
      );
      expect(stump.vote).toBeCloseTo(Math.log((1 - error) / error) / 2, 10);
      losses = after(losses, stump);
    }
  });

  test.each([0.3, 1, 5])('takes the stump and the step that cost least at λ = %d', (lambda) => {
    const costOf = (z) => sum(z) ** 2 + lambda * 40 ** 2 * varianceOf(z);
    let losses = [...pair.weights];
    const bestOf = (stump) => {
      const sides = [1, -1].map((side) => hitsOf(stump).map((hit, row) => (hit === side ? losses[row] : 0)));
      const [right, wrong] = sides.map((z) => (1 - lambda) * sum(z) ** 2 + lambda * 40 * dot(z, z));
      return 2 * Math.sqrt(right * wrong) + 2 * (1 - lambda) * sum(sides[0]) * sum(sides[1]);
    };
    expect.assertions(8);
    for (const stump of boosted(bins, pair.signs, pair.weights, lambda).take(4)) {
      expectLeast(([vote]) => costOf(after(losses, stump, vote)), [stump.vote]);
      expect(costOf(after(losses, stump))).toBeCloseTo(min(all, bestOf), 6);
      losses = after(losses, stump);
    }
  });

  test('stops at a stump without errors, in the middle of the gap', () => {
    const stumps = [
      ...boosted([Uint8Array.of(3, 9, 70, 90)], Int8Array.of(-1, -1, 1, 1), Float64Array.of(1, 1, 1, 1), 0.1),
    ];
    expect(stumps).toEqual([{ feature: 0, cut: 40, vote: 3 }]);
  });
});

describe('RPLR', () => {
  const settings = { lambda: 0.05, cap: 2 * Math.LN2 };
  const objective = (w, cap = settings.cap) =>
    0.025 * dot(w, w) + sum(marginsOf(pair, w), (margin) => Math.min(cap, Math.log1p(Math.exp(-margin))));

  test('is logistic regression without a cap', () => {
    expectLeast((w) => objective(w, Infinity), solveRplr(pair, { ...settings, cap: Infinity }));
  });

  test('never rises from round to round', () => {
    const values = range(5).map((rounds) => objective(solveRplr(pair, settings, rounds)));
    expect(values[4]).toBeLessThan(values[0] - 0.5);
    expect(max(range(4), (round) => values[round + 1] - values[round])).toBeLessThan(1e-9);
  });

  test('ends at the plain fit of the points under the cap, however far the others lie', () => {
    const w = solveRplr(pair, settings);
    const kept = marginsOf(pair, w).map((margin) => Number(margin >= -Math.log(3)));
    expect(sum(kept)).toBeLessThan(40);
    expectSame(solveLogistic(keeping(pair, kept), 0.05), w, 1e-5);
    const pushed = pairOf({
      ...noisy,
      points: noisy.points.map((column) => column.map((value, row) => (kept[row] ? value : 5 * value))),
    });
    const loss = (own) =>
      sum(marginsOf(pushed, own), (margin) => Math.min(settings.cap, Math.log1p(Math.exp(-margin))));
    expectLeast((own) => 0.025 * dot(own, own) + loss(own), w);
  });
});

describe('BSVM and BCM', () => {
  test('BSVM is the SVM at v = 0, and regression on the labels at v = 1', () => {
    expectSvm(solveBsvm(even, { C: 2, v: 0 }).w, 2);
    const machine = epsilonSvr({ points: mirrored.points, targets: mirrored.labels }, LINEAR, 2, 0, {
      tolerance: 1e-9,
    });
    expectSame(
      scoresIn(even.table, solveBsvm(even, { C: 2, v: 1 }).w),
      valuesOf(machine, mirrored.points),
      1e-5,
    );
  });

  test('BSVM has each variable at the bound that its margin calls for', () => {
    const { w, alpha } = solveBsvm(pair, { C: 2, v: 0.3 });
    const wanted = marginsOf(pair, w).map((margin, row) =>
      Math.abs(margin - 1) < 1e-6 ? alpha[row] : margin < 1 ? 2 : -0.6,
    );
    expectSame(alpha, wanted);
  });

  test('a large v is BCM, until a far point has the wrong label', () => {
    const rows = rowsOf(square(40, 0, seededRandom(5)));
    const [near, far] = [rows, [...rows, [3, 3, -1]]].map((own) => pairOf(setOf(own)));
    expectSame(solveBsvm(near, { C: 1, v: 1e4 }).w, solveBcm(near, 1));
    expect(min(marginsOf(far, solveBsvm(far, { C: 1, v: 1e4 }).w))).toBeLessThan(-2);
    expect(min(marginsOf(far, solveBcm(far, 1)))).toBeCloseTo(-1, 6);
  });

  test('multi-class BCM gives copies of one point wholly to their commonest class', () => {
    const problem = crowdOf(setOf([1, 1, 1, 1, 0, 0, 0, 2, 3, 3].map((label) => [0.5, label])), 4);
    expectSame(
      solveMultiBcm(problem, 100).map((w) => scoresIn(problem.table, w)[0]),
      [-1, 3, -1, -1],
    );
  });

  test('multi-class BCM on two classes is BCM', () => {
    const problem = crowdOf({ ...noisy, labels: noisy.labels.map((sign) => Number(sign < 0)) }, 2);
    expectSame(solveMultiBcm(problem, 4, 3000)[0], solveBcm(pair, 1));
  });
});

describe('CLS', () => {
  const problem = crowdOf(polygon(30, 3, 1.5, seededRandom(6)), 3);

  test('is a ridge fit for each class at a mix of 0.5', () => {
    solveCls(problem, { mix: 0.5, lambda: 2 }).forEach((w, label) =>
      expectSame(
        w,
        ridge(
          problem.table,
          Array.from(problem.labels, (own) => (own === label ? 2 : -1)),
          4,
        ),
      ),
    );
  });

  test('at another mix is the best of the planes that sum to 0', () => {
    const planes = solveCls(problem, { mix: 0.2, lambda: 2 });
    const completed = (two) => [two.slice(0, 3), two.slice(3), range(3).map((k) => -two[k] - two[3 + k])];
    const objective = (two) =>
      sum(
        completed(two),
        (w, label) =>
          2 * dot(w, w) +
          sum(scoresIn(problem.table, w), (f, row) =>
            problem.labels[row] === label ? 0.2 * (2 - f) ** 2 : 0.8 * (1 + f) ** 2,
          ),
      );
    const two = [...planes[0], ...planes[1]];
    expectSame(planes[2], completed(two)[2]);
    expectLeast(objective, two, 1e-4);
  });

  test.each([
    [0, [0.282, -0.084, -0.198]],
    [0.5, [0.5, -0.1, -0.4]],
    [1, [0.839, 0.065, -0.903]],
  ])('with only an offset gives the shares back at a mix of %d', (mix, wanted) => {
    const constant = crowdOf(
      setOf([0, 0, 0, 0, 0, 1, 1, 1, 2, 2].map((label) => [1, label])),
      3,
      linearSpace(1, 0),
    );
    const scores = Float64Array.from(solveCls(constant, { mix, lambda: 1e-9 }), ([w]) => w);
    expectSame(scores, wanted, 1e-3);
    expectSame(toProbabilities(scores, mix), [0.5, 0.3, 0.2]);
  });
});

describe('the robust SVM', () => {
  const [reh, rod] = ['reh', 'rod'].map((form) => ({ form, C: 1, rho: 0.75 }));
  const through0 = (set, effort = EXACT) => pairOf(set, effort, linearSpace(2, 0));

  test('ROD is the SVM at ρ = 1, and otherwise drops the largest losses of each class', () => {
    expectSvm(solveRobust(even, { ...rod, C: 2, rho: 1 }, 0), 2);
    const eight = pairOf(setOf(range(8).map((row) => [0, row < 4 ? 1 : -1])));
    const kept = rodKeeper(eight, () => 0.75)(Float64Array.of(0.5, -3, 2, -1, 0.9, 0.2, 0.1, 4));
    expect([...kept]).toEqual([1, 0, 1, 1, 1, 1, 0, 1]);
  });

  test('REH caps the hinge at 1, so moving a misplaced point outwards changes nothing', () => {
    const plain = through0(noisy);
    const w = solveRobust(plain, reh, 0);
    const margins = marginsOf(plain, w);
    const pushed = through0({
      ...noisy,
      points: noisy.points.map((column) =>
        column.map((value, row) => (margins[row] < 0 ? 9 * value : value)),
      ),
    });
    const capped = dot(w, w) / 2 + sum(margins, (margin) => Math.min(1, Math.max(0, 1 - margin)));
    expect(robustObjective(pushed, reh, w)).toBeCloseTo(capped, 9);
    expectLeast((own) => robustObjective(pushed, reh, own), w, 1e-4);
    expect(hingeSum(marginsOf(pushed, w))).toBeGreaterThan(hingeSum(margins) + 1);
  });

  test.each([reh, rod])(
    'the relaxation of $form is feasible, and under the best choice of points',
    (form) => {
      const rows = [
        [2, 1],
        [1, 2],
        [2, 2],
        [-3, -3],
        [-2, -1],
        [-1, -2],
        [-2, -2],
        [-1, -1],
      ];
      const few = through0(setOf(rows.map((row, place) => [...row, place < 4 ? 1 : -1])));
      const choices = range(256).map((bits) => range(8).map((row) => (bits >> row) & 1));
      const allowed = choices.filter(
        (kept) => form === reh || Math.min(sum(kept.slice(0, 4)), sum(kept.slice(4))) >= 3,
      );
      const best = min(allowed, (kept) => {
        const w = solveSvm(keeping(few, kept), 1);
        const losses = marginsOf(few, w).map((margin, row) =>
          kept[row] ? Math.max(0, 1 - margin) : Number(form === reh),
        );
        return dot(w, w) / 2 + sum(losses);
      });
      const { value, violation, kept, matrix } = relaxed(few, form, 300);
      expect(violation).toBeLessThan(2e-3);
      expectSame(
        range(8).map((row) => matrix[10 * row]),
        kept,
        5e-3,
      );
      // For ROD the relaxation is tight here, and a first-order solver comes down to it from above.
      expect(value).toBeLessThanOrEqual(form === reh ? best : best + 0.01);
      expect(value).toBeGreaterThan(0);
      expect(kept[3]).toBe(min(kept));
    },
  );

  test('both forms shrug off a ring of outliers that turns the SVM', () => {
    const fresh = through0(ringed(1000, 0, 0, seededRandom(7)));
    const rings = range(8).map((seed) =>
      through0(ringed(40, 10, 75, seededRandom(seed)), { tolerance: 0.01, sweeps: 2000 }),
    );
    const errorOf = (solve) => mean(rings, (ring) => errorOn(fresh, solve(ring)));
    const plain = errorOf((ring) => solveSvm(ring, 1));
    for (const form of [reh, rod])
      expect(errorOf((ring) => solveRobust(ring, form, 12))).toBeLessThan(plain / 2);
  });
});
