// Batches at full size: resuming, memory, the queue, and speed against FlowKit. It needs Linux, for taskset.
import assert from 'node:assert/strict';
import { existsSync, linkSync, mkdirSync, readdirSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { mean, range } from 'd3-array';
import { readXmlGates } from '../../core/cohort/gate-sources.ts';
import { populationsOf } from '../../core/cytometry/gates/tree.ts';
import { DEMO_GATES, writeDemo } from '../../core/operations/demo/write-demo.ts';
import { lacksRedis, startRedis, startSluice, stopAll, tablesIn, withFault } from '../support/batch.ts';
import { CLI, readCsv } from '../support/cli.ts';
import { largeSample } from './large-sample.ts';
import { measure, megabytes, python, REPORTING, runParts, WORK } from './peers.ts';

const HOME = join(WORK, 'batch');
const DEMO = join(HOME, 'demo');
const GATES = join(DEMO, DEMO_GATES);
if (!existsSync(GATES)) writeDemo(DEMO);
const filesIn = (folder) =>
  readdirSync(folder)
    .filter((name) => name.endsWith('.fcs'))
    .map((name) => join(folder, name));

function emptied(name) {
  rmSync(join(HOME, name), { recursive: true, force: true });
  mkdirSync(join(HOME, name));
  return join(HOME, name);
}

/** The files in turn, under new names. They are links, so the disk's speed is not measured. */
function cohort(count, files = filesIn(DEMO)) {
  const folder = emptied(`cohort-${count}`);
  for (const index of range(count)) linkSync(files[index % files.length], join(folder, `s${index}.fcs`));
  return folder;
}

function gate(data, out, { gates = GATES, cores = 2 } = {}) {
  const node = [process.execPath, ...REPORTING];
  const args = ['-c', `0-${cores - 1}`, ...node, CLI, 'gate', data, '--gates', gates, '--out', out];
  return measure('taskset', args);
}

async function resume() {
  const [data, whole, out] = [cohort(1000), emptied('whole'), emptied('killed')];
  const [small, large] = [gate(cohort(100), emptied('small')), gate(data, whole)];
  for (const moment of [/\[250\/1000\] Gating/, /\[600\/1000\] Gating/, /Writing the session/]) {
    const run = startSluice(['gate', data, '--gates', GATES, '--out', out]);
    await run.says(moment);
    assert.equal(await run.stop(), null);
  }
  const resumed = gate(data, out);
  assert.deepEqual(tablesIn(out), tablesIn(whole));
  assert.equal(new Set(readCsv(join(out, 'statistics.csv')).map(({ sample }) => sample)).size, 1000);
  console.log('1,000 samples, killed three times: the same tables as an unbroken run.');
  console.log(
    `Unbroken: ${large.wall.toFixed(1)} s. With every sample done earlier: ${resumed.wall.toFixed(1)} s.`,
  );
  console.log(
    `Memory: ${megabytes(small.peak)} for 100, ${megabytes(large.peak)} for 1,000, ${megabytes(resumed.peak)} resumed (target: the same)`,
  );
}

async function queue() {
  if (lacksRedis) return console.log('The queue was skipped: there is no redis-server.');
  const [data, local, out] = [cohort(300), emptied('local'), emptied('queued')];
  const redis = await startRedis(HOME, 'bench');
  const worker = (env) => startSluice(['worker', '--queue', redis.url, '--jobs', '1', '--lease', '5'], env);
  // The first stops within its first task, and is killed there.
  const workers = [worker(withFault('hang', '.fcs')), worker(), worker()];
  await Promise.all(workers.map((each) => each.says(/Taking work/)));
  const run = startSluice(['gate', data, '--gates', GATES, '--out', out, '--queue', redis.url]);
  await workers[0].says(/hanging/);
  await workers[0].stop();
  await run.says(/\[100\/300\]/);
  await redis.restart();
  assert.doesNotMatch(run.output, /\[300\/300\] Gating/);
  assert.equal(await run.ended, 0);
  await stopAll();
  gate(data, local);
  assert.deepEqual(tablesIn(out), tablesIn(local));
  assert.equal(run.output.match(/^\[\d+\/300\] Gating/gm).length, 300);
  console.log(
    '300 samples on three workers, one killed and Redis restarted: each once, and the tables of a local run.',
  );
}

function race(title, files, gates, ourCount, theirCount) {
  const data = cohort(ourCount, files);
  // FlowKit goes by the gates' ids.
  const ids = new Map(populationsOf(readXmlGates(gates).tree.gates).map(({ id, path }) => [path, id]));
  for (const cores of [1, 2]) {
    const out = emptied('timed');
    const ours = gate(data, out, { gates, cores });
    const some = range(theirCount).map((index) => join(data, `s${index}.fcs`));
    const script = join(import.meta.dirname, 'batch_with_flowkit.py');
    const theirs = measure('taskset', [
      '-c',
      `0-${cores - 1}`,
      python(),
      script,
      gates,
      String(cores),
      ...some,
    ]);
    const rows = readCsv(join(out, 'statistics.csv')).filter(({ sample }) => theirs.counts[sample]);
    assert.equal(new Set(rows.map(({ sample }) => sample)).size, theirCount);
    for (const { sample, path, count } of rows)
      assert.equal(Number(count), theirs.counts[sample][ids.get(path)], `${sample} ${path}`);
    const [rate, peer] = [(60 * ourCount) / ours.wall, (60 * theirCount) / theirs.seconds];
    console.log(
      `${title}, ${cores} core(s): ${Math.round(rate)} a minute in ${megabytes(ours.peak)}; FlowKit ${theirs.version} without its start-up ${Math.round(peer)}; ${(rate / peer).toFixed(1)} times (target: 10)`,
    );
    const [ourCost, theirCost] = [(1000 * ours.processor) / ourCount, (1000 * theirs.processor) / theirCount];
    console.log(
      `  Processor time for a sample: ${ourCost.toFixed(1)} ms against ${theirCost.toFixed(1)}, ${(theirCost / ourCost).toFixed(1)} times`,
    );
  }
}

/** What a task costs a worker, and what it costs the one process that gathers the results. */
async function cost() {
  const run = startSluice(['gate', cohort(500), '--gates', GATES, '--out', emptied('cost'), '--jobs', '1']);
  const timeOf = async (pattern) => (await run.says(pattern), performance.now());
  const [first, last, end] = [
    await timeOf(/\[100\/500\] Gating/),
    await timeOf(/\[500\/500\] Gating/),
    await timeOf(/Gated/),
  ];
  const bytes = mean(filesIn(DEMO), (path) => statSync(path).size);
  console.log(
    `A task of ${(bytes / 1e6).toFixed(2)} MB: ${((last - first) / 400).toFixed(1)} ms in a worker, then ${((end - last) / 500).toFixed(1)} ms for the tables and the session.`,
  );
}

try {
  await runParts({
    resume,
    queue,
    speed: () => race('30,000 events', filesIn(DEMO), GATES, 500, 40),
    large: () => race('1 million events', [largeSample().fcs], largeSample().gates, 20, 2),
    cost,
  });
} finally {
  await stopAll();
}
