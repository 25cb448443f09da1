// The margin gate learners' solvers on their papers' problems. Parameters are fixed, or chosen without the test rows.
import { deviation, extent, least, mean, range, shuffler } from 'd3-array';
import { solveBcm } from '../../core/learn/methods/gate/margin/bcm.ts';
import { binsOf, boosted, rulerOf } from '../../core/learn/methods/gate/margin/boosting.ts';
import { solveBsvm } from '../../core/learn/methods/gate/margin/bsvm.ts';
import { solveCls } from '../../core/learn/methods/gate/margin/cls.ts';
import { solveDbupldm } from '../../core/learn/methods/gate/margin/dbupldm.ts';
import { solveMcOdm, solveOdm, solveOdmL } from '../../core/learn/methods/gate/margin/odm.ts';
import { solveSvm } from '../../core/learn/methods/gate/margin/pair.ts';
import { solveRmm } from '../../core/learn/methods/gate/margin/rmm.ts';
import { solveRobust } from '../../core/learn/methods/gate/margin/robust-svm.ts';
import { solveLogistic, solveRplr } from '../../core/learn/methods/gate/margin/rplr.ts';
import { solveSigmaSvm } from '../../core/learn/methods/gate/margin/sigma-svm.ts';
import { pick } from '../../core/learn/points.ts';
import { gaussianSpace, linearSpace } from '../../core/learn/solvers/margin/feature-space.ts';
import { seededRandom } from '../../core/math/random.ts';
import { benchmark, publishedSplits } from '../support/benchmarks.ts';
import {
  crowdErrorOn,
  crowdOf,
  disk,
  errorOn,
  pairOf,
  polygon,
  ringed,
  square,
  stretched,
} from '../support/margin-problems.ts';

const EFFORT = { tolerance: 0.01, sweeps: 500 };
const TEST_POINTS = 6000;

const partOf = ({ points, labels }, rows) => ({
  points: pick(points, rows),
  labels: pick([labels], rows)[0],
});
const powers = (base, from, to, step = 1) => range(from, to + step / 2, step).map((power) => base ** power);
const grid = (name, values, rest = [{}]) =>
  values.flatMap((value) => rest.map((own) => ({ ...own, [name]: value })));

function inUnitBox({ points, labels }) {
  const boxed = points.map((column) => {
    const [low, high] = extent(column);
    return column.map((value) => (value - low) / (high - low || 1));
  });
  return { points: boxed, labels };
}

/** Cuts the shuffled rows at these shares. */
function dealt(set, shares, random) {
  const rows = shuffler(random)(range(set.labels.length));
  const cuts = [0, ...shares, 1].map((share) => Math.round(share * rows.length));
  return cuts.slice(1).map((end, part) => partOf(set, rows.slice(cuts[part], end)));
}

/** `draw` gives `{learn, tune, test}`, and `whole` if the chosen setting learns again. A row is `[name, paper's error, solve, settings]`. */
function report(title, repeats, draw, rows, errorOf = errorOn) {
  const draws = range(repeats).map((repeat) => draw(seededRandom(1, repeat), repeat));
  console.log(`${title}: error in percent over ${repeats} repeats`);
  for (const [name, paper, solve, settings] of rows) {
    const errors = draws.map(({ learn, tune, test, whole = learn }) => {
      const best =
        settings.length > 1 ? least(settings, (own) => errorOf(tune, solve(learn, own))) : settings[0];
      return 100 * errorOf(test, solve(whole, best));
    });
    const doubt = deviation(errors) / Math.sqrt(repeats);
    console.log(`  ${name.padEnd(16)}${mean(errors).toFixed(2)} ± ${doubt.toFixed(2)} (paper: ${paper})`);
  }
}

const simulated =
  (make, count, asProblem = (set) => pairOf(set, EFFORT)) =>
  (random) => {
    const [learn, tune, test] = [count, count, TEST_POINTS].map((size) => asProblem(make(size, random)));
    return { learn, tune, test };
  };

/** A quarter of the training rows choose the setting. */
function held(train, test, random, asProblem) {
  const [learn, tune] = dealt(train, [0.75], random).map(asProblem);
  return { learn, tune, whole: asProblem(train), test: asProblem(test) };
}

function fromTable(name, problemsFor = () => (set) => pairOf(set, EFFORT)) {
  const all = inUnitBox(benchmark(name));
  return (random) => {
    const [train, test] = dealt(all, [0.8], random);
    return held(train, test, random, problemsFor(train));
  };
}

const gaussian = (gamma, landmarks) => (train) => {
  const space = gaussianSpace(
    train.points,
    train.points.map(() => Math.sqrt(gamma)),
    landmarks,
  );
  return (set) => pairOf(set, EFFORT, space);
};

export function simulatedFigures() {
  const lambdas = grid('lambda', powers(10, -3, 2, 0.5));
  report(
    'Disk, 10% of labels flipped',
    30,
    simulated((count, random) => disk(count, 0.1, random), 100),
    [
      ['PLR', 13.48, (pair, { lambda }) => solveLogistic(pair, lambda), lambdas],
      ['rplr', 11.61, solveRplr, grid('cap', [2 * Math.LN2], lambdas)],
    ],
  );
  const costs = grid('C', powers(2, -6, 4, 2));
  const bsvm = (pair, own) => solveBsvm(pair, own).w;
  report(
    'Square, 10% of labels flipped',
    30,
    simulated((count, random) => square(count, 0.1, random), 100),
    [
      ['bsvm, v = 0', 12.89, bsvm, grid('v', [0], costs)],
      ['bsvm, v = 1', 12.24, bsvm, grid('v', [1], costs)],
      ['bsvm, v = 50', 10.8, bsvm, grid('v', [50], costs)],
      ['bcm', 10.79, (pair, { C }) => solveBcm(pair, C), costs],
    ],
  );
  for (const [title, count, classes, spread, papers] of [
    ['Triangle', 50, 3, 1.5, [22.75, 21.96, 21.8]],
    ['Hexagon', 100, 6, 0.5, [22.8, 21.77, 6.6]],
  ]) {
    report(
      title,
      20,
      simulated(
        (size, random) => polygon(size, classes, spread, random),
        count,
        (set) => crowdOf(set, classes),
      ),
      [0, 0.5, 1].map((mix, place) => [
        `cls, mix ${mix}`,
        papers[place],
        solveCls,
        grid('mix', [mix], grid('lambda', powers(2, -16, 14, 3))),
      ]),
      crowdErrorOn,
    );
  }
  const hard = grid('C', [10, 100, 1000]);
  report('Stretched toy, 50 points', 20, simulated(stretched, 50), [
    ['SVM', 'a plot only', (pair, { C }) => solveSvm(pair, C), hard],
    ['sigma-svm', 'a plot only', solveSigmaSvm, grid('D', [0.99], hard)],
    [
      'rmm',
      'a plot only',
      (pair, own) => solveRmm(pair, own).w,
      hard.map(({ C }) => ({ C, D: 10 * C, nu: 10 })),
    ],
  ]);
  const through0 = (set) => pairOf(set, { ...EFFORT, sweeps: 5000 }, linearSpace(2, 0));
  const robust = (prototypes) => (pair, own) => solveRobust(pair, own, prototypes);
  const [reh, rod] = ['reh', 'rod'].map((form) => [{ form, C: 1, rho: 0.8 }]);
  report(
    'Ring outliers at radius 55',
    20,
    (random) => ({ learn: through0(ringed(40, 10, 55, random)), test: through0(ringed(2000, 0, 0, random)) }),
    [
      ['SVM', '16.0 by dense search', (pair, { C }) => solveSvm(pair, C), reh],
      ['reh, no SDP', '2.5 by dense search', robust(0), reh],
      ['reh', '2.5 by dense search', robust(12), reh],
      ['reh, SDP on all', '2.5 by dense search', robust(100), reh],
      ['rod, no SDP', 'a plot only', robust(0), rod],
      ['rod', 'a plot only', robust(12), rod],
    ],
  );
}

/** Stops 50 rounds after the least error on the tuning rows, and gives that error and the test's at that round. */
function boostedErrors([learn, ...others], lambda) {
  const rulers = learn.points.map(rulerOf);
  const [own, ...bins] = [learn, ...others].map(({ points }) =>
    points.map((column, k) => binsOf(column, rulers[k])),
  );
  const margins = others.map(({ labels }) => labels.map(() => 0));
  let [best, waited] = [[1, 1], 0];
  for (const { feature, cut, vote } of boosted(
    own,
    Int8Array.from(learn.labels),
    learn.labels.map(() => 1),
    lambda,
  )) {
    const errors = others.map(({ labels }, part) => {
      let wrong = 0;
      for (let row = 0; row < labels.length; row++)
        wrong += Number(
          (margins[part][row] += labels[row] * (bins[part][feature][row] >= cut ? vote : -vote)) <= 0,
        );
      return wrong / labels.length;
    });
    if (errors[0] < best[0]) [best, waited] = [errors, 0];
    else if (++waited === 50) break;
  }
  return best;
}

export function tableFigures() {
  const band = grid('C', powers(4, -1, 2)).map((own) => ({ ...own, theta: 0.4, mu: 0.4, mu1: 1, mu2: 1 }));
  const odm = (pair, own) => solveOdm(pair, own).w;
  report('wdbc, linear', 10, fromTable('wdbc'), [
    ['odm', 3.1, odm, band],
    ['odm, form ldm', 3.2, (pair, own) => solveOdmL(pair, own).w, band],
  ]);
  report('sonar, Gaussian', 10, fromTable('sonar', gaussian(16 / 60, 166)), [['odm', 14.2, odm, band]]);
  for (const [name, paper] of [
    ['wine', 1.6],
    ['iris', 12.7],
  ]) {
    const draw = fromTable(name, () => (set) => crowdOf(set, 3));
    report(`${name}, linear`, 10, draw, [['odm, form multi', paper, solveMcOdm, band]], crowdErrorOn);
  }
  const pinball = grid(
    'tau',
    [-0.5, 0, 0.5],
    grid('C', [1 / 32, 0.5], [{ rho: 0.125, lambda1: 1, lambda2: 1 }]),
  );
  const dbupldm = (pair, own) => solveDbupldm(pair, own).w;
  report('australian, linear', 10, fromTable('australian'), [['dbupldm', 12.76, dbupldm, pinball]]);
  report('sonar, linear', 10, fromTable('sonar'), [['dbupldm', 23.15, dbupldm, pinball]]);

  const [banana, splits] = [benchmark('banana'), publishedSplits('banana')];
  const costs = grid('C', [1, 10]);
  report(
    'banana, Gaussian',
    10,
    (random, repeat) => {
      const [train, test] = [splits[repeat].train, splits[repeat].test].map((rows) => partOf(banana, rows));
      return held(train, test, random, gaussian(1, 60)(train));
    },
    [
      ['sigma-svm', 10.5, solveSigmaSvm, grid('D', [0.5], costs)],
      ['rmm', 10.4, (pair, own) => solveRmm(pair, own).w, grid('D', [3], grid('nu', [10], costs))],
    ],
  );

  const twonorm = benchmark('twonorm');
  const first = 500 / twonorm.labels.length;
  const runs = range(8).map((repeat) => {
    const parts = dealt(twonorm, [first, (1 + first) / 2], seededRandom(1, repeat));
    return [0, 0.1, 0.3, 1, 3].map((lambda) => boostedErrors(parts, lambda));
  });
  const percent = (choose) => (100 * mean(runs, (run) => choose(run)[1])).toFixed(2);
  console.log(`twonorm: error in percent over ${runs.length} repeats`);
  console.log(`  AdaBoost        ${percent((run) => run[0])} (paper: 4.30)`);
  console.log(`  ebboost         ${percent((run) => least(run, ([tuning]) => tuning))} (paper: 4.00)`);
}
