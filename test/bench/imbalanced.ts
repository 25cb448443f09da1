// The gate learners for rare populations, beside their papers' figures. SLUICE_BENCH_PARTS names some parts.
import { deviation, mean, range, shuffler } from 'd3-array';
import { bestCell, smoothed } from '../../core/learn/methods/gate/imbalanced/error-grid.ts';
import { gswsvm, twoNuSvm } from '../../core/learn/methods/gate/imbalanced/methods.ts';
import { foldsOf } from '../../core/learn/methods/gate/imbalanced/pair.ts';
import {
  gMean,
  minimax,
  neymanPearson,
  npScore,
  ratesOf,
} from '../../core/learn/methods/gate/imbalanced/rates.ts';
import { drawFrom } from '../../core/learn/methods/gate/imbalanced/spherical-mixture.ts';
import { nearGrid, tuneGswsvm } from '../../core/learn/methods/gate/imbalanced/three-weights.ts';
import {
  crossValidatedGrid,
  fitAt,
  gridFor,
  shapeOf,
  startOf,
} from '../../core/learn/methods/gate/imbalanced/tune-two-nu.ts';
import { joined, pick } from '../../core/learn/points.ts';
import { seededRandom } from '../../core/math/random.ts';
import { evaluate } from '../../core/operations/evaluate/leave-one-out.ts';
import { benchmark, publishedSplits } from '../support/benchmarks.ts';
import { dataPath, lacks } from '../support/data.ts';
import { cohortOf } from './cohorts.ts';
import { runParts, seconds } from './peers.ts';

const SPLITS = 1;
const DRAWS = 3;
/** The most rows of a class that a fold learns from, to keep each part short. */
const FOLD_ROWS = { tuning: 60, oversampling: 300 };
/** The paper does not give its α. */
const ALPHA = 0.1;
const CRITERIA = {
  minimax: { criterion: minimax, score: minimax },
  np: { criterion: neymanPearson(ALPHA), score: (rates) => npScore(rates, ALPHA) },
};
/** Form, search and smoothing, then the paper's mean ranks on balanced data, for minimax and NP. */
const TABLES = {
  'Table 1': [
    ['two-nu', 'grid', 'none', 2.91, 2.73],
    ['two-nu', 'grid', '2d', 1.73, 2.09],
    ['two-nu', 'grid', '3d', 1.36, 1.18],
  ],
  'Table 3': [
    ['two-nu', 'grid', '3d', 2.73, 2.36],
    ['two-nu', 'descent-2d', '3d', 2.64, 2.18],
    ['two-nu', 'descent-3d', '3d', 2.73, 2.73],
    ['bias-shift', 'grid', '3d', 3.64, 4.91],
    ['balanced', 'grid', '3d', 3.27, 2.82],
  ],
};

const around = (means, variance, count, random) =>
  drawFrom({ weights: means.map(() => 1 / means.length), means, variance }, count, random);

function splitsOf(name) {
  const { points, labels } = benchmark(name);
  const pairAt = (rows) => ({
    positives: pick(
      points,
      rows.filter((row) => labels[row] > 0),
    ),
    negatives: pick(
      points,
      rows.filter((row) => labels[row] < 0),
    ),
  });
  const drawn = (split) => {
    const order = shuffler(seededRandom(split))(range(labels.length));
    const learned = { thyroid: 140, twonorm: 400 }[name];
    return { train: order.slice(0, learned), test: order.slice(learned) };
  };
  const splits = lacks('benchmarks', `${name}.splits.json.gz`)
    ? range(SPLITS).map(drawn)
    : publishedSplits(name);
  return splits.slice(0, SPLITS).map(({ train, test }) => ({ pair: pairAt(train), held: pairAt(test) }));
}

/** Gives a judge of any way to tune on one split. The ways share their cross-validated cells. */
function judgeOf({ pair, held }) {
  const [grid, folds, known] = [gridFor(pair, 10, 7), foldsOf(pair, FOLD_ROWS.tuning, 1), new Map()];
  return ([form, search, smoothing], goal) => {
    const { criterion, score } = CRITERIA[goal];
    const key = form === 'bias-shift' ? goal : form;
    if (!known.has(key)) known.set(key, crossValidatedGrid(pair, folds, grid, { form, criterion }));
    const [shape, read] = [shapeOf(grid, form), new Set()];
    const errors = smoothed((cell) => (read.add(cell.join()), known.get(key)(cell)), shape, smoothing);
    const cell = bestCell(errors, shape, criterion, search, startOf(grid, form));
    const tested = score(ratesOf([{ machine: fitAt(pair, grid, cell, { form, criterion }).machine, held }]));
    return { tested, cells: read.size };
  };
}

function tuning() {
  if (lacks('benchmarks')) return console.log(`Skipped: no ${dataPath('benchmarks')}`);
  const names = ['banana', 'breast_cancer', 'thyroid', 'twonorm', 'waveform'];
  const judges = Object.fromEntries(names.map((name) => [name, splitsOf(name).map(judgeOf)]));
  const figure = (name, way, goal, key) => mean(judges[name], (judge) => judge(way, goal)[key]);
  for (const [table, ways] of Object.entries(TABLES))
    Object.keys(CRITERIA).forEach((goal, column) => {
      const scores = ways.map((way) => names.map((name) => figure(name, way, goal, 'tested')));
      console.log(`${table}, ${goal}: mean rank (paper's), then ${names.join(', ')}`);
      ways.forEach((way, row) => {
        const rank = mean(scores[row], (own, set) =>
          scores.reduce((place, other) => place + (1 + Math.sign(own - other[set])) / 2, 0.5),
        );
        const each = scores[row].map((score) => score.toFixed(3)).join(' ');
        console.log(`  ${way.slice(0, 3).join(' ')}: ${rank.toFixed(2)} (${way[3 + column]})  ${each}`);
      });
    });
  const [all, flat, deep] = TABLES['Table 3']
    .slice(0, 3)
    .map((way) => figure('banana', way, 'minimax', 'cells'));
  console.log(
    `Fewer cells on banana: 2D ${(all / flat).toFixed(2)} (3.33), 3D ${(all / deep).toFixed(2)} (53.60)`,
  );
}

/** Mun, Bang and Kim, §4.1.1. */
function simulated(setting, positives, negatives, random) {
  const bump = (shift) => range(1, 22).map((j) => Math.max(0.6 - 0.3 * Math.abs(j - shift - 11), 0));
  const [rare, common] = [range(-8, 11, 3).map(bump), range(-10, 9, 3).map(bump)];
  const centre = range(21).map((j) => mean(common, (own) => own[j]));
  return {
    positives: around(rare, 0.04, positives, random),
    negatives: around(setting === 1 ? common : [centre], 0.04, negatives, random),
  };
}

/** It learns from 2,400 rows, as one of the paper's five folds does, and is tested on fresh ones. */
function oversampling() {
  for (const [setting, imbalance, ratio, paper] of [
    [1, 49, 5, 0.7224],
    [1, 19, 5, 0.8223],
    [1, 19, 1, 'none'],
    [2, 19, 5, 0.8325],
  ]) {
    const scores = range(DRAWS).map((seed) => {
      const [random, positives] = [seededRandom(seed), 2400 / (imbalance + 1)];
      const pair = simulated(setting, positives, 2400 - positives, random);
      const options = {
        imbalance,
        oversampling: ratio,
        missCost: imbalance,
        rows: FOLD_ROWS.oversampling,
        seed,
      };
      const { machine } = tuneGswsvm(pair, nearGrid(pair), options);
      return gMean(ratesOf([{ machine, held: simulated(setting, 5000, 5000, random) }]));
    });
    const measured = `${mean(scores).toFixed(3)} (sd ${deviation(scores).toFixed(3)})`;
    console.log(`Setting ${setting}, IR ${imbalance}, OR ${ratio}: G-mean ${measured}, paper ${paper}`);
  }
}

/** Ten classes of two subgroups each, every one half the size of the last, and nearly all touching. */
function speed() {
  const random = seededRandom(1);
  const centres = around([Array(8).fill(0)], 1, 20, random);
  const parts = range(10).map((label) => {
    const means = [2 * label, 2 * label + 1].map((t) => centres.map((column) => column[t]));
    return around(means, 0.36, Math.round(1e5 / 2 ** label), random);
  });
  const labels = Uint16Array.from(parts.flatMap((part, label) => Array(part[0].length).fill(label)));
  for (const method of [twoNuSvm, gswsvm]) {
    const before = process.cpuUsage();
    const wall = seconds(() =>
      method.fit([{ points: joined(parts), labels }], 10, method.parameters.parse({})),
    );
    const busy = process.cpuUsage(before).user / 1e6;
    console.log(`${method.id}: ${labels.length} events in ${wall.toFixed(1)} s, ${busy.toFixed(1)} s of CPU`);
  }
}

function gvhd(method) {
  return async () => {
    if (lacks('cohorts', 'gvhd')) return console.log(`Skipped: no ${dataPath('cohorts', 'gvhd')}`);
    const [result] = evaluate(await cohortOf('gvhd'), [method]);
    const scores = result.populations
      .filter(({ population }) => population.endsWith(' T'))
      .map(({ population, f1 }) => `${population} ${f1.toFixed(3)}`);
    console.log(`${method} on gvhd: F1 ${scores.join(', ')}; ${result.seconds.toFixed(1)} s a sample`);
  };
}

await runParts({
  tuning,
  oversampling,
  speed,
  'gvhd-two-nu': gvhd('two-nu-svm'),
  'gvhd-gswsvm': gvhd('gswsvm'),
});
