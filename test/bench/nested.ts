// The nested SVMs against Tables 5.2 and 5.3 of Lee's thesis, and their scoring against LIBSVM's.
import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { loadavg } from 'node:os';
import { join } from 'node:path';
import { deviation, mean, range } from 'd3-array';
import { randomNormal } from 'd3-random';
import { rankingDisagreement } from '../../core/learn/methods/rank/nested/disagreement.ts';
import { gammaOf } from '../../core/learn/methods/rank/nested/family.ts';
import {
  costSensitiveSvm,
  nestedOneClass,
  nestedSvm,
  oneClassSvm,
} from '../../core/learn/methods/rank/nested/methods.ts';
import { pick } from '../../core/learn/points.ts';
import { areaUnder, stepsOf } from '../../core/learn/solvers/curves.ts';
import { seededRandom } from '../../core/math/random.ts';
import { benchmark, publishedSplits } from '../support/benchmarks.ts';
import { lacks } from '../support/data.ts';
import { measure, python, runParts, WORK } from './peers.ts';

const SPLITS = Number(process.env.SLUICE_BENCH_SPLITS ?? 10);
const SETS = ['banana', 'breast_cancer', 'german', 'titanic', 'waveform', 'image'];
/** In the order of SETS. */
const PUBLISHED = {
  'nested-svm': { auc: [0.963, 0.731, 0.788, 0.597, 0.967, 0.985], disagreement: [0, 0, 0, 0, 0, 0] },
  'nested-one-class': { auc: [0.93, 0.654, 0.626, 0.588, 0.762, 0.854], disagreement: [0, 0, 0, 0, 0, 0] },
  'cost-sensitive-svm': {
    auc: [0.95, 0.733, 0.796, 0.599, 0.969, 0.991],
    disagreement: [0.024, 0.013, 0.019, 0, 0.078, 0.307],
  },
  'one-class-svm': {
    auc: [0.919, 0.647, 0.626, 0.602, 0.752, 0.872],
    disagreement: [0.498, 0.252, 0, 0.25, 0.002, 0.276],
  },
};
const EVENTS = 1_000_000;
const PEER_EVENTS = 20_000;

function timed(work) {
  const [start, usage] = [performance.now(), process.cpuUsage()];
  const result = work();
  const { user, system } = process.cpuUsage(usage);
  return { result, seconds: (performance.now() - start) / 1000, busy: (user + system) / 1e6 };
}

/** Scales and parameters come from the split's own training rows. */
function trial(method, given, { points: raw, labels }, { train, test }) {
  const points = pick(raw, train).map((own, feature) => {
    const [centre, spread] = [mean(own), deviation(own) || 1];
    return raw[feature].map((value) => (value - centre) / spread);
  });
  const [examples, background] = [1, -1].map((label) =>
    pick(
      points,
      train.filter((row) => labels[row] === label),
    ),
  );
  const set = { examples, background, prevalence: examples[0].length / train.length };
  const parameters = method.parameters.parse(given);
  const { result: model, busy } = timed(() => method.fit(set, parameters));
  const tested = pick(points, test);
  const scores = method.scores(model, tested);
  const [positives, negatives] = [1, -1].map((label) =>
    scores.filter((_, place) => labels[test[place]] === label),
  );
  return {
    auc: areaUnder(stepsOf(positives, negatives)),
    disagreement: rankingDisagreement(model, tested),
    busy,
  };
}

function table(method, given = {}) {
  const published = PUBLISHED[method.id];
  console.log(`${method.name}, ${JSON.stringify(given)} (target: AUC within 0.02 of the thesis's)`);
  SETS.forEach((name, column) => {
    if (lacks('benchmarks', `${name}.splits.json.gz`))
      return console.log(`  Skipped: needs data/benchmarks/${name}.`);
    const data = benchmark(name);
    const trials = publishedSplits(name)
      .slice(0, SPLITS)
      .map((split) => trial(method, given, data, split));
    const [auc, disagreement, busy] = ['auc', 'disagreement', 'busy'].map((key) =>
      mean(trials, (one) => one[key]),
    );
    if (method.id.startsWith('nested')) assert.equal(disagreement, 0);
    const gap = auc - published.auc[column];
    console.log(
      `  ${name}, ${trials.length} splits: AUC ${auc.toFixed(3)} ± ${(deviation(trials, (one) => one.auc) ?? 0).toFixed(3)}` +
        ` (thesis ${published.auc[column]}, ${Math.abs(gap) <= 0.02 ? 'within' : gap > 0 ? 'ABOVE' : 'BELOW'}),` +
        ` disagreement ${disagreement && disagreement.toFixed(3)} (thesis ${published.disagreement[column]}), ${busy.toFixed(1)} s of processor a fit`,
    );
  });
}

/** Four overlapping clouds, or a fifth at their edge. */
function clouds(count, features, stream, rare = false) {
  const normal = randomNormal.source(seededRandom(1, stream))();
  return range(features).map((feature) =>
    new Float64Array(count).map(
      (_, event) => 0.6 * normal() + (rare ? 1.5 * Number(feature < 3) : Number((event + feature) % 4 === 0)),
    ),
  );
}

function saved(name, columns) {
  const path = join(WORK, name);
  writeFileSync(path, Buffer.concat(columns.map((column) => Buffer.from(Float64Array.from(column).buffer))));
  return path;
}

function speed() {
  const features = 10;
  const set = {
    examples: clouds(4000, features, 1, true),
    background: clouds(100_000, features, 2),
    prevalence: 0.01,
  };
  const events = clouds(EVENTS, features, 3);
  const part = saved(
    'nested-events.bin',
    events.map((column) => column.subarray(0, PEER_EVENTS)),
  );
  const [peer, script] = [python(), join(import.meta.dirname, 'score_with_libsvm.py')];
  for (const method of [nestedSvm, nestedOneClass]) {
    const { result: model, ...fit } = timed(() => method.fit(set, method.parameters.parse({})));
    const ours = timed(() => method.scores(model, events));
    const centres = saved('nested-centres.bin', model.centres);
    const theirs = measure(peer, [script, centres, part, features, gammaOf(model.bandwidth)].map(String));
    assert.equal(theirs.support, model.centres[0].length);
    const [seconds, busy] = [theirs.seconds, theirs.busy].map((time) => (time * EVENTS) / PEER_EVENTS);
    console.log(
      `${method.name}: ${theirs.support} support vectors, ${features} features, ${EVENTS} simulated events`,
    );
    console.log(`  Fitting: ${fit.seconds.toFixed(1)} s (${fit.busy.toFixed(1)} s of processor)`);
    console.log(`  Sluice: ${ours.seconds.toFixed(2)} s (${ours.busy.toFixed(2)} s of processor)`);
    console.log(
      `  scikit-learn ${theirs.version}: ${seconds.toFixed(1)} s (${busy.toFixed(1)} s of processor), scaled up from ${PEER_EVENTS} events`,
    );
    console.log(
      `  Speed: ${(seconds / ours.seconds).toFixed(1)} times LIBSVM's, ${(busy / ours.busy).toFixed(1)} by processor time (target: 10)`,
    );
  }
  console.log(`Load over the last minute: ${loadavg()[0].toFixed(1)}`);
}

await runParts({
  'two-class': () => table(nestedSvm, { criterion: 'auc' }),
  'one-class': () => table(nestedOneClass),
  'plain-two-class': () => table(costSensitiveSvm, { criterion: 'auc' }),
  'plain-one-class': () => table(oneClassSvm),
  speed,
});
