// Each method beside its paper's figure, the five on simulated cohorts, and a real cohort.
// SLUICE_BENCH_PARTS names some of the parts, as in "bound,aml".
import { cross, deviation, mean, quantile, range, shuffler, sum, transpose } from 'd3-array';
import { randomNormal } from 'd3-random';
import { readClasses } from '../../core/formats/tables/classes.ts';
import { hierarchicalNp } from '../../core/learn/methods/triage/hierarchical-np.ts';
import { tunedRanker } from '../../core/learn/methods/triage/multilevel-rankrc.ts';
import { quanda, tunedQuanda } from '../../core/learn/methods/triage/quanda.ts';
import { stratifiedFolds } from '../../core/learn/folds.ts';
import { at, orderedShare } from '../../core/learn/methods/triage/tuning.ts';
import { TRIAGE_METHODS } from '../../core/learn/registry.ts';
import { seededRandom } from '../../core/math/random.ts';
import { HEALTHY } from '../../core/operations/demo/panel.ts';
import { describeCohort } from '../../core/operations/triage/describe-cohort.ts';
import { featureFitter } from '../../core/operations/triage/feature-sets.ts';
import { triage } from '../../core/operations/triage/score-samples.ts';
import { FEATURE_SETS } from '../../core/session/triage-record.ts';
import { samplesIn } from '../support/cohorts.ts';
import { dataPath, lacks } from '../support/data.ts';
import { fitted, gaussianSet, SETTING_ONE, simulatedCohort } from '../support/triage-sets.ts';
import { drawWang } from '../support/wang-sets.ts';
import { runParts } from './peers.ts';

const seconds = () => process.cpuUsage().user / 1e6;
const spread = (values) =>
  `${mean(values).toFixed(3)} ± ${(deviation(values) / Math.sqrt(values.length)).toFixed(3)}`;
const rowsOf = (points) => transpose(points);

function bound() {
  const tests = SETTING_ONE.map((centre, label) => gaussianSet([centre], [10_000], 5000 + label).rows);
  for (const [first, count] of [
    ['bound', 1000],
    ['searched', 200],
  ]) {
    const runs = range(count).map((seed) => {
      const sorter = fitted(hierarchicalNp, gaussianSet(SETTING_ONE, [500, 500, 500], seed), { first });
      const rateOf = (rows, isWrong) => mean(sorter.sort(rows), ({ label }) => +isWrong(label));
      return [
        rateOf(tests[0], (label) => label > 0),
        rateOf(tests[1].slice(0, 3000), (label) => label > 1),
        rateOf(tests[2].slice(0, 3000), (label) => label === 1),
      ];
    });
    const [one, two, over] = transpose(runs);
    console.log(
      `hierarchical-np, first=${first}, ${count} cohorts: violations ${[one, two].map((rates) => mean(rates, (rate) => +(rate > 0.05))).join(', ')} (bound 0.05);`,
      `95% quantiles ${[one, two].map((rates) => quantile(rates, 0.95).toFixed(3)).join(', ')} (paper 0.045, 0.036);`,
      `mean R2 ${mean(two).toFixed(3)} (0.020); 3 called 2 ${mean(over).toFixed(3)} (0.046)`,
    );
  }
}

function quantiles() {
  const set = { signals: 5, mu: 0.7, correlation: 0.2 };
  const labelsOf = ({ y }) => Array.from(y, (sign) => +(sign < 0));
  const random = seededRandom(1);
  const test = drawWang(set, [400, 400], 10_000, random);
  const [testRows, parameters] = [rowsOf(test.points), quanda.parameters.parse({ jitters: 3, levels: 1 })];
  const aucs = range(8).map((seed) => {
    const drawn = drawWang(set, [20, 180], 10_000, random);
    const { score } = tunedQuanda(rowsOf(drawn.points), labelsOf(drawn), parameters, seed);
    return orderedShare(score(testRows), labelsOf(test));
  });
  console.log(
    `quanda, CS 0.2, 10% rare, 3 jitters, 1 level: AUC ${spread(aucs)} over 8 (paper 0.913, Bayes 0.951)`,
  );
}

function ranks() {
  const aucs = range(10).map((seed) => {
    const random = seededRandom(seed);
    const normal = randomNormal.source(random)(0, 0.25);
    const rare = range(6).map(() => range(5).map(() => random()));
    const common = cross(range(6), range(6))
      .filter(([i, j]) => i > j)
      .map(([i, j]) => rare[i].map((value, k) => 0.6 * value + 0.4 * rare[j][k]));
    const [train, test] = [1000, 10_000].map((count) => {
      const labels = range(count).map((row) => +(row >= count / 10));
      const centres = labels
        .map((label) => [rare, common][label])
        .map((own) => own[Math.floor(random() * own.length)]);
      return { labels, rows: centres.map((centre) => centre.map((value) => value + normal())) };
    });
    const scales = transpose(train.rows).map((column) => [mean(column), deviation(column)]);
    const standard = (rows) =>
      rows.map((row) => row.map((value, k) => (value - scales[k][0]) / scales[k][1]));
    const { score } = tunedRanker(
      standard(train.rows),
      train.labels,
      { width: 1, landmarks: 256, perFeature: 10 },
      seed,
    );
    return orderedShare(score(standard(test.rows)), test.labels);
  });
  console.log(`multilevel-rankrc, two levels, t = 0.6: AUC ${spread(aucs)} over 10 (paper 0.655)`);
}

const COHORTS = {
  'two classes': [{ name: 'blasts', growth: { Progenitors: 4 }, staining: { CD34: 0.7 } }, HEALTHY],
  unrelated: [
    { name: 'B', growth: { 'B cells': 2.2 }, staining: { CD19: 0.7 } },
    { name: 'CD4', growth: { 'CD4 T cells': 0.5, 'CD8 T cells': 1.3 } },
    HEALTHY,
  ],
  'dim marker': [{ name: 'dim', growth: { Monocytes: 1 }, staining: { CD14: 0.45 } }, HEALTHY],
  graded: [
    { name: 'high', growth: { Monocytes: 3.5 } },
    { name: 'raised', growth: { Monocytes: 1.9 } },
    HEALTHY,
  ],
};

/** Each learns from a third of a cohort, 15 samples a class, and is scored on the rest. */
function cohorts() {
  const tasks = Object.entries(COHORTS).flatMap(([name, conditions], seed) => {
    const cohort = simulatedCohort(conditions, 45, 2000, seed);
    const labels = cohort.known.map((own) => conditions.findIndex((condition) => condition.name === own));
    return ['gated', 'ungated'].map((way) => ({
      title: `${name}, ${way}`,
      table: describeCohort(cohort[way]),
      labels,
      classes: conditions.length,
    }));
  });
  const measured = (method, features) => {
    const start = seconds();
    const results = tasks.map(({ table, labels, classes }) => {
      const rows = table.samples.map(({ values }) => values);
      const trials = stratifiedFolds(labels, 3, 1).map(({ held: few, learned: rest }) => {
        const set = { rows: at(rows, few), labels: at(labels, few), classes, seed: 1 };
        const calls = fitted(method, { ...set, featuresFrom: featureFitter(table, features) }).sort(
          at(rows, rest),
        );
        const scores = calls.map(({ chances }) => -sum(chances, (chance, label) => chance * label));
        return [
          mean(calls, ({ label }, row) => +(label === labels[rest[row]])),
          orderedShare(scores, at(labels, rest)),
        ];
      });
      return transpose(trials).map((own) => mean(own));
    });
    const [accuracy, order] = transpose(results);
    return {
      method: `${method.id}, ${features}`,
      accuracy: mean(accuracy).toFixed(3),
      'pairs in order': mean(order).toFixed(3),
      'seconds a fit': ((seconds() - start) / 3 / tasks.length).toFixed(3),
      each: accuracy.map((own) => own.toFixed(2)).join(' '),
    };
  };
  console.log(`Simulated cohorts: ${tasks.map(({ title }) => title).join('; ')}`);
  console.table([
    ...TRIAGE_METHODS.map((method) => measured(method, FEATURE_SETS[0])),
    ...FEATURE_SETS.slice(1).map((features) => measured(TRIAGE_METHODS[0], features)),
  ]);
}

async function aml() {
  if (lacks('cohorts/aml-triage')) return console.log('aml-triage is absent.');
  const folder = dataPath('cohorts/aml-triage');
  const members = samplesIn([folder]).map((sample) => ({ name: sample.name, read: () => ({ sample }) }));
  const known = await readClasses(
    `${folder}/samples.csv`,
    members.map(({ name }) => name),
    console.log,
  );
  const table = describeCohort(members);
  for (const { id: method } of TRIAGE_METHODS) {
    const start = seconds();
    const { accuracy, auc } = triage(table, known, { method }).performance;
    console.log(
      `aml-triage, ${method}: ${20 * accuracy.value} of 20, AUC ${auc.value.toFixed(2)}, ${(seconds() - start).toFixed(1)} s`,
    );
  }
  const seeds = range(2, 6).map((seed) => triage(describeCohort(members, { seed }), known, { seed }));
  console.log(
    `The default, seeds 2 to 5: ${seeds.map(({ performance }) => 20 * performance.accuracy.value).join(', ')} of 20`,
  );
  const shuffled = range(10).map(
    (seed) => triage(table, shuffler(seededRandom(seed))([...known])).performance,
  );
  console.log(
    `With shuffled classes, 10 times: accuracy ${spread(shuffled.map(({ accuracy }) => accuracy.value))},`,
    `AUC ${spread(shuffled.map(({ auc }) => auc.value))}, above chance by its interval ${sum(shuffled, ({ auc }) => +(auc.low > 0.5))} times`,
  );
}

await runParts({ bound, quantiles, ranks, cohorts, aml });
