// Training a Gaussian C-SVC on 40,000 real events, against LIBSVM as scikit-learn ships it.
import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { loadavg } from 'node:os';
import { join } from 'node:path';
import { chooseFeatures, readFeatures } from '../../core/gating/features.ts';
import { joined, pick } from '../../core/learn/points.ts';
import { cSvc } from '../../core/learn/solvers/svm/classify.ts';
import { valuesOf } from '../../core/learn/solvers/svm/machine.ts';
import { evenlySpaced } from '../../core/math/random.ts';
import { classesOf } from '../../core/operations/train/classes.ts';
import { labelledIn } from '../support/cohorts.ts';
import { dataPath, lacks } from '../support/data.ts';
import { measure, python, WORK } from './peers.ts';

const EVENTS = 40_000;
const CACHE_MEGABYTES = 200;
/** One boundary through a continuous cloud, which needs many support vectors, and one through a gap. */
const CASES = [
  { name: 'Central memory', C: 1 },
  { name: 'Naive', C: 10 },
  { name: 'CD4', C: 1 },
];

function timed(work) {
  const [start, usage] = [performance.now(), process.cpuUsage()];
  const result = work();
  const { user, system } = process.cpuUsage(usage);
  return { result, seconds: (performance.now() - start) / 1000, busy: (user + system) / 1e6 };
}

function compare({ name, C }, points, y, peer) {
  const kernel = { kind: 'gaussian', gamma: 1 / points.length };
  const path = join(WORK, 'svm-events.bin');
  writeFileSync(
    path,
    Buffer.concat([...points, Float64Array.from(y)].map(({ buffer }) => Buffer.from(buffer))),
  );
  const ours = timed(() => cSvc({ points, y }, kernel, C, { cacheMegabytes: CACHE_MEGABYTES }));
  const script = join(import.meta.dirname, 'svm_with_libsvm.py');
  const theirs = measure(peer, [script, path, points.length, C, kernel.gamma, CACHE_MEGABYTES].map(String));
  const { solution, support } = ours.result;
  const difference = Math.abs(solution.objective / theirs.objective - 1);
  assert.ok(difference < 1e-5, `the objectives are ${solution.objective} and ${theirs.objective}`);

  const line = (who, { seconds, busy }, objective, vectors) =>
    `  ${who}: ${seconds.toFixed(2)} s (${busy.toFixed(2)} s of processor), objective ${objective.toFixed(4)}, ${vectors} support vectors`;
  console.log(`${name} against the rest, C = ${C}`);
  console.log(line('Sluice', ours, solution.objective, support.length));
  console.log(line(`scikit-learn ${theirs.version}`, theirs, theirs.objective, theirs.support));
  console.log(`  Speed: ${(theirs.seconds / ours.seconds).toFixed(1)} times LIBSVM's (target: 2)`);
  console.log(
    `  Scoring the same events: ${timed(() => valuesOf(ours.result, points)).seconds.toFixed(2)} s`,
  );
}

if (lacks('cohorts/hipc-tcell')) {
  console.log('Skipped: needs data/cohorts/hipc-tcell.');
} else {
  const references = labelledIn([dataPath('cohorts/hipc-tcell')]);
  const features = chooseFeatures(references, {}, 'markers');
  const { labels, populations } = classesOf(references);
  const all = joined(
    references.map(({ sample }) => readFeatures(sample, features, {}, 'markers', console.warn).points),
  );
  const pooled = labels.flatMap((own) => [...own]);
  assert.equal(all[0].length, pooled.length);
  const taken = evenlySpaced(pooled.length, EVENTS);
  const peer = python();
  for (const entry of CASES) {
    const wanted = populations
      .filter(({ path }) => path.toLowerCase().includes(entry.name.toLowerCase()))
      .flatMap(({ classes }) => classes);
    const y = Int8Array.from(taken, (event) => (wanted.includes(pooled[event]) ? 1 : -1));
    compare(entry, pick(all, taken), y, peer);
  }
  console.log(`Load over the last minute: ${loadavg()[0].toFixed(1)}`);
}
