// Truncated and censored EM. SLUICE_BENCH_PARTS names some of: thesis, cohorts, speed, iteration, rare.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { max, mean, median, min, range, sum } from 'd3-array';
import { encodeFcs } from '../../core/formats/fcs/write.ts';
import { writeWhole } from '../../core/formats/write-file.ts';
import { groupsOf, numbersOf } from '../../core/gating/models/clusters/clusters.ts';
import { readLimited } from '../../core/gating/models/clusters/read.ts';
import { members } from '../../core/kernels/bitset.ts';
import { joined } from '../../core/learn/points.ts';
import { chooseAmong, CLUSTER_METHODS } from '../../core/learn/registry.ts';
import { expectation } from '../../core/learn/solvers/mixture/e-step.ts';
import { maximised } from '../../core/learn/solvers/mixture/m-step.ts';
import { observationsOf, unlimited } from '../../core/learn/solvers/mixture/observations.ts';
import { clusterChannels } from '../../core/operations/discover/channels.ts';
import { discover } from '../../core/operations/discover/find-clusters.ts';
import { CLI } from '../support/cli.ts';
import { lacks } from '../support/data.ts';
import { fMeasure } from '../support/f-measure.ts';
import {
  columnsOf,
  draw,
  lettered,
  randomMixture,
  THESIS_CASES,
  thesisDivergence,
} from '../support/mixtures.ts';
import { cohortOf, multiplied, samplesOf } from './cohorts.ts';
import { measure, python, REPORTING, runParts, seconds, WORK } from './peers.ts';

const method = (id) => chooseAmong(CLUSTER_METHODS, id);

function thesis() {
  for (const [name, example] of Object.entries(THESIS_CASES)) {
    const runs = ['given', 'found', 'ignored'].map((limits) => {
      const all = range(1, 21).map((seed) => thesisDivergence(example, seed, limits));
      return `${limits} ${mean(all).toFixed(3)} (worst ${max(all).toFixed(2)})`;
    });
    console.log(`${name}: mean KL with the limits ${runs.join(', ')}. Target: ${example.target}`);
  }
}

function scoreOf({ sample, membership }, id, seed) {
  const { model, assigned } = discover([{ sample }], method(id), { seed });
  const truth = Array.from({ length: sample.events }, () => null);
  for (const [population, events] of membership)
    for (const event of members(events)) truth[event] = population;
  return [undefined, Infinity].map((count) => {
    const numbers = numbersOf(groupsOf(model, count));
    return fMeasure(
      truth,
      assigned[0].labels.map((label) => numbers[label]),
    );
  });
}

function cohorts() {
  for (const name of ['gvhd', 'hipc-tcell'].filter((each) => !lacks('cohorts', each))) {
    const cohort = cohortOf(name);
    for (const id of name === 'gvhd' ? ['censored-em', 'em'] : ['censored-em']) {
      const runs = range(1, name === 'gvhd' ? 4 : 2).map((seed) =>
        cohort.map((each) => scoreOf(each, id, seed)),
      );
      const [merged, unmerged] = [0, 1].map((level) =>
        runs.map((run) => mean(run, (scores) => scores[level])),
      );
      const seeds = merged.map((score) => score.toFixed(3)).join(' ');
      console.log(
        `${name}, ${id}: F ${mean(merged).toFixed(3)} (by seed ${seeds}), unmerged ${mean(unmerged).toFixed(3)}`,
      );
    }
  }
}

function speed() {
  const peer = python();
  const sets = {
    'Ten simulated Gaussians': () => columnsOf(draw(randomMixture(10, 7, 1), 1e6, 1).rows),
    ...(!lacks('cohorts/hipc-tcell') && {
      'hipc-tcell, resampled': () => multiplied(samplesOf('hipc-tcell'), 1e6).columns,
    }),
  };
  const [fcs, raw, out] = ['cluster.fcs', 'cluster.bin', 'clusters'].map((name) => join(WORK, name));
  for (const [name, make] of Object.entries(sets)) {
    const columns = make().map((column) => Float32Array.from(column));
    writeWhole(fcs, encodeFcs({ ...lettered(columns), columns }));
    writeFileSync(raw, Buffer.concat(columns.map((column) => Buffer.from(Float64Array.from(column).buffer))));
    const command = [...REPORTING, CLI, 'cluster', fcs, '--k', '10', '--scale', 'linear', '--out', out];
    const runs = range(3).map(() => measure(process.execPath, command));
    const [ours, processor] = ['wall', 'processor'].map((key) => median(runs, (run) => run[key]));
    const { logLikelihood, channels } = JSON.parse(readFileSync(join(out, 'model.json'), 'utf8'));
    const limits = channels
      .flatMap(({ censor, truncate }) => [...censor, ...truncate])
      .filter((limit) => limit !== null);
    const theirs = measure(peer, [join(import.meta.dirname, 'cluster_with_sklearn.py'), raw, '7']);
    console.log(`${name}, 1 million by 7, with ${limits.length} limits found`);
    console.log(
      `  Sluice, the whole command: ${ours.toFixed(2)} s (processor ${processor.toFixed(2)} s), ${(logLikelihood / 1e6).toFixed(4)} for each event`,
    );
    console.log(
      `  scikit-learn ${theirs.version}, fit_predict: ${theirs.seconds.toFixed(1)} s (processor ${theirs.processor.toFixed(1)} s), ${theirs.likelihood.toFixed(4)}, ${theirs.steps} steps`,
    );
    console.log(`  ${(theirs.seconds / ours).toFixed(1)} times as fast (target: 10)`);
  }
}

function compareIterations(name, sample) {
  const { model } = discover([{ sample }], method(), { components: 10, scales: null });
  const channels = clusterChannels([sample], { scales: null }, () => {});
  const { limited } = readLimited(sample, channels, { warn() {} });
  const lower = channels.map(({ truncate }) => truncate[0] ?? -Infinity);
  const components = model.components.map((each) => ({ ...each, weight: each.observedWeight }));
  const prior = { noise: channels.map(() => 0), strength: 1e-9 };
  const costOf = (observations, exact) =>
    min(range(30), () =>
      seconds(() => maximised(expectation(observations, components, prior, exact), prior, observations)),
    );
  const observations = observationsOf({ ...limited, lower });
  const [plain, usual, exact] = [
    costOf(observationsOf(unlimited(limited.points))),
    costOf(observations),
    costOf(observations, true),
  ];
  const share = mean(range(sample.events), (event) => Number(limited.sides.some((sides) => sides?.[event])));
  console.log(
    `${name}, ${(100 * share).toFixed(0)}% censored: a plain iteration takes ${(1000 * plain).toFixed(1)} ms, ` +
      `a censored one ${(usual / plain).toFixed(1)} times that, and an exact one ${(exact / plain).toFixed(1)} times (target: 10)`,
  );
}

function iteration() {
  const columns = columnsOf(draw(randomMixture(10, 7, 1), 200_000, 1).rows);
  const clipped = columns.map((column) => {
    const [low, high] = [0.05, 0.95].map((share) => column.toSorted()[share * column.length]);
    return column.map((value) => Math.min(high, Math.max(low, value)));
  });
  compareIterations('Ten simulated Gaussians, 200,000 by 7', lettered(clipped));
  if (lacks('cohorts/gvhd')) return;
  const [first, ...rest] = cohortOf('gvhd').map(({ sample }) => sample);
  const pooled = joined(
    [first, ...rest].map((sample) => sample.columns.map((column) => Float64Array.from(column))),
  );
  compareIterations('gvhd, pooled', { ...first, columns: pooled, events: pooled[0].length });
}

function rare() {
  for (const components of [undefined, 10]) {
    const scores = range(1, 6).map((seed) => {
      const [few, ...many] = randomMixture(10, 7, seed);
      const truth = [{ ...few, weight: 0.001001 * sum(many, ({ weight }) => weight) }, ...many];
      const { rows, labels } = draw(truth, 2e6, seed);
      const sample = lettered(columnsOf(rows));
      let found;
      const time = seconds(() => (found = discover([{ sample }], method(), { components, scales: null })));
      const numbers = numbersOf(groupsOf(found.model, components));
      const [sizes, shared] = [new Uint32Array(256), new Uint32Array(256)];
      found.assigned[0].labels.forEach((label, event) => {
        sizes[numbers[label]]++;
        if (labels[event] === 0) shared[numbers[label]]++;
      });
      return `${max(shared, (both, cluster) => (2 * both) / (sizes[cluster] + sum(shared))).toFixed(3)} in ${time.toFixed(1)} s`;
    });
    console.log(`F1 of a simulated 0.1% among 2 million, K ${components ?? 'found'}: ${scores.join(', ')}`);
  }
}

await runParts({ thesis, cohorts, speed, iteration, rare });
