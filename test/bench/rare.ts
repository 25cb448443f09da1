// RankRC, τ-FPL and the quantile method beside their papers' figures. Every choice is made within the training rows.
import { cross, deviation, mean, range, shuffler } from 'd3-array';
import { randomNormal } from 'd3-random';
import { recallAt } from '../../core/learn/methods/rank/rare/merit.ts';
import { quantile, rankRc, tauFpl } from '../../core/learn/methods/rank/rare/methods.ts';
import { scoresOf } from '../../core/learn/methods/rank/rare/scorer.ts';
import { fitRanker } from '../../core/learn/methods/rank/rare/search.ts';
import { neymanPearsonScore, tauFplLearner } from '../../core/learn/methods/rank/rare/tau-fpl.ts';
import { countOf, pick, thinnedTo } from '../../core/learn/points.ts';
import { areaUnder, averagePrecision, stepsOf } from '../../core/learn/solvers/curves.ts';
import { seededRandom } from '../../core/math/random.ts';
import { benchmark } from '../support/benchmarks.ts';
import { lacks } from '../support/data.ts';
import { runParts } from './peers.ts';

const fit = (method, set, parameters = {}) => method.fit(set, method.parameters.parse(parameters));
const stepsOn = (model, set) => stepsOf(scoresOf(model, set.examples), scoresOf(model, set.background));
const columnsOf = (rows) => rows[0].map((_, k) => Float64Array.from(rows, (row) => row[k]));
const figure = (values, paper, digits = 3) =>
  `${mean(values).toFixed(digits)} ± ${(deviation(values) / Math.sqrt(values.length)).toFixed(digits)} (paper ${paper})`;
const setOf = (examples, background) => ({
  examples,
  background,
  prevalence: countOf(examples) / (countOf(examples) + countOf(background)),
});
const withData = (part) => () =>
  lacks('benchmarks') ? console.log('Skipped: needs data/benchmarks.') : part();

/** Stratified, and standardised by the training rows. */
function splitsOf({ points, labels }, positive, share, count) {
  return range(count).map((seed) => {
    const classes = [true, false].map((wanted) =>
      shuffler(seededRandom(seed, +wanted))(
        range(labels.length).filter((row) => positive(labels[row]) === wanted),
      ),
    );
    const learned = classes.map((rows) => rows.splice(0, Math.round(share * rows.length)));
    const standard = pick(points, learned.flat()).map((own, k) => {
      const [centre, spread] = [mean(own), deviation(own) || 1];
      return points[k].map((value) => (value - centre) / spread);
    });
    const [train, test] = [learned, classes].map((rows) => setOf(...rows.map((own) => pick(standard, own))));
    return { train, test };
  });
}

/** The thesis's kernel, with the penalty chosen by AUC. */
function thesisAuc(splits, basis) {
  const parameters = { basis, width: 1, stretch: 'none', criterion: 'auc', landmarks: 1024 };
  return splits.map(({ train, test }) => 100 * areaUnder(stepsOn(fit(rankRc, train, parameters), test)));
}

/** Section 5.2, with a deviation of 0.25: at the printed 0.5, the table is above the best possible AUC. */
function tayalSplit(t, seed) {
  const random = seededRandom(seed);
  const normal = randomNormal.source(random)(0, 0.25);
  const rare = range(6).map(() => range(5).map(() => random()));
  const common = cross(range(6), range(6))
    .filter(([i, j]) => i > j)
    .map(([i, j]) => rare[i].map((value, k) => t * value + (1 - t) * rare[j][k]));
  const draw = (centres, count) =>
    columnsOf(
      range(count).map(() => centres[Math.floor(random() * centres.length)].map((value) => value + normal())),
    );
  return {
    train: setOf(draw(rare, 100), draw(common, 900)),
    test: setOf(draw(rare, 1000), draw(common, 9000)),
  };
}

function rankRcSimulated() {
  console.log('Tayal, Table 5.1: AUC with 10% rare, 10 trials');
  for (const [t, paper] of [
    [0.9, { rare: 61.4, all: 61.5, random: 61.4 }],
    [0.75, { rare: 61.4, all: 61.4, random: 60.1 }],
    [0.6, { rare: 65.5, all: 65.3, random: 62.7 }],
  ]) {
    const splits = range(10).map((seed) => tayalSplit(t, seed));
    for (const basis in paper)
      console.log(`  t = ${t}, basis ${basis}: ${figure(thesisAuc(splits, basis), paper[basis], 1)}`);
  }
}

function rankRcTables() {
  console.log('Tayal, Table 5.3: AUC, 20 splits');
  for (const [name, positive, paper] of [
    ['abalone', (label) => label === 19, { rare: 81.4 }],
    ['mammography', (label) => label === 1, { rare: 94.4 }],
    ['yeast', (label) => label === 4, { rare: 89.4 }],
    ['ecoli', (label) => label === 4, { rare: 94.5, all: 94.1 }],
    ['page_blocks', (label) => label > 0, { rare: 98.4 }],
  ]) {
    const splits = splitsOf(benchmark(name), positive, 0.75, 20);
    for (const basis in paper)
      console.log(`  ${name}, basis ${basis}: ${figure(thesisAuc(splits, basis), paper[basis], 1)}`);
  }
}

function tauFplTables(name, count, rows) {
  for (const [tau, ranks, cuts] of rows) {
    console.log(`Zhang et al., Tables 2 and 3: ${name}, τ = ${tau}, ${count} splits`);
    const splits = splitsOf(benchmark(name), (label) => label === 1, 2 / 3, count);
    const options = { ...tauFpl.parameters.parse({ kernel: 'linear' }), merit: recallAt(tau) };
    const learner = (pushed) => tauFplLearner({ tau, pushed, rounds: 10 });
    Object.entries({ 'τ-Rank': tau, '2τ-Rank': 2 * tau, TopPush: 0 }).forEach(([title, pushed], place) => {
      const ranker = { ...learner(pushed), finish: undefined };
      const recalls = splits.map(({ train, test }) =>
        recallAt(tau)(stepsOn(fitRanker(train, ranker, options), test)),
      );
      console.log(`  ${title}, recall: ${figure(recalls, ranks[place])}`);
    });
    const rates = splits.map(({ train, test }) => {
      const model = fitRanker(train, learner(tau), options);
      const [falseRate, recall] = [test.background, test.examples].map((own) =>
        mean(scoresOf(model, own), (score) => +(score > 0)),
      );
      return [falseRate, recall, neymanPearsonScore(falseRate, recall, tau)];
    });
    ['false-positive rate', 'recall', 'NP score'].forEach((title, k) =>
      console.log(
        `  τ-FPL, ${title}: ${figure(
          rates.map((own) => own[k]),
          cuts[k],
        )}`,
      ),
    );
    const [falseRate, recall] = [0, 1].map((k) => mean(rates, (own) => own[k]));
    console.log(
      `  τ-FPL, NP score of the mean rates: ${neymanPearsonScore(falseRate, recall, tau).toFixed(3)}`,
    );
  }
}

/** A tie goes to the background. */
function precisionAtRate(model, { examples, background }, rate) {
  const scored = [background, examples].flatMap((own, hit) =>
    Array.from(scoresOf(model, own), (score) => ({ score, hit })),
  );
  return mean(
    scored.sort((a, b) => b.score - a.score).slice(0, Math.ceil(rate * scored.length)),
    ({ hit }) => hit,
  );
}

function quantileTables() {
  const housing = benchmark('housing');
  const river = { points: housing.points.with(3, housing.labels), labels: housing.points[3] };
  for (const [name, table, share, bandwidth, rows] of [
    [
      'ionosphere',
      benchmark('ionosphere'),
      0.3,
      0.05,
      [
        [0.01, 0.87, 0.98],
        [0.05, 0.93, 0.98],
        [0.095, 0.91, 0.96],
        [0.19, 0.88, 0.88],
      ],
    ],
    [
      'housing',
      river,
      0.66,
      0.08,
      [
        [0.01, 0.4, 0.43],
        [0.03, 0.18, 0.25],
      ],
    ],
  ]) {
    console.log(`Mackey et al., Tables 1 and 2: ${name}, precision at a rate, 100 splits`);
    const splits = splitsOf(table, (label) => label === 1, share, 100);
    for (const [level, ...paper] of rows) {
      const [one, three] = [1, 3].map((starts, place) => {
        const parameters = { kernel: 'linear', target: 'rate', level, bandwidth, starts };
        return figure(
          splits.map(({ train, test }) => precisionAtRate(fit(quantile, train, parameters), test, level)),
          paper[place],
          2,
        );
      });
      console.log(`  rate ${level}: one start ${one}, three ${three}`);
    }
  }
}

/** About 2.5% of a Gaussian cloud, past a gate on two features that is blurred by noise. */
function corner(count, features, seed) {
  const normal = randomNormal.source(seededRandom(seed))();
  const points = range(features).map(() => new Float64Array(count).map(() => normal()));
  const inside = range(count).map((at) => [0, 1].every((k) => points[k][at] + 0.12 * normal() > 1));
  return setOf(
    ...[true, false].map((wanted) =>
      pick(
        points,
        range(count).filter((at) => inside[at] === wanted),
      ),
    ),
  );
}

function defaults() {
  console.log('The defaults on the corner of a cloud, with 100,000 background points');
  for (const [examples, features] of [
    [4000, 8],
    [4000, 40],
    [20, 12],
  ]) {
    const [all, test] = [corner(170_000, features, 1), corner(100_000, features, 2)];
    const set = {
      ...all,
      examples: thinnedTo(all.examples, examples),
      background: thinnedTo(all.background, 100_000),
    };
    for (const method of [rankRc, tauFpl, quantile]) {
      const usage = process.cpuUsage();
      const model = fit(method, set);
      const { user, system } = process.cpuUsage(usage);
      const precision = averagePrecision(stepsOn(model, test));
      console.log(
        `  ${examples} examples, ${features} features, ${method.id}: average precision ${precision.toFixed(3)}, fit ${((user + system) / 1e6).toFixed(1)} s of processor`,
      );
    }
  }
}

await runParts({
  'rankrc-simulated': rankRcSimulated,
  'rankrc-tables': withData(rankRcTables),
  'tau-fpl-heart': withData(() =>
    tauFplTables('heart', 30, [
      [0.05, [0.541, 0.547, 0.541], [0.053, 0.582, 0.468]],
      [0.1, [0.74, 0.734, 0.711], [0.086, 0.686, 0.314]],
    ]),
  ),
  'tau-fpl-spambase': withData(() =>
    tauFplTables('spambase', 10, [[0.05, [0.842, 0.862, 0.774], [0.041, 0.822, 0.178]]]),
  ),
  quantile: withData(quantileTables),
  'rare-defaults': defaults,
});
