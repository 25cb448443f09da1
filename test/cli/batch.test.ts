// The tubes are simulated. test/bench/batch.ts has the runs at full size.
import { cpSync, existsSync, readdirSync, readFileSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { range } from 'd3-array';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { doBatchTask } from '../../core/batch/do-task.ts';
import { planOf } from '../../core/batch/plan.ts';
import { placeFor, writePlan } from '../../core/batch/store.ts';
import { loadGates } from '../../core/cohort/gate-sources.ts';
import { loadRecipe } from '../../core/cohort/recipe.ts';
import { findSamples } from '../../core/formats/find-samples.ts';
import { formatGatingML } from '../../core/formats/gating-ml/write.ts';
import { readRecipe, runBatch } from '../../core/index.ts';
import { Pool } from '../../core/runtime/pool.ts';
import { casesOf } from '../../core/session/cases.ts';
import { inOrder, newId, versionId } from '../../core/session/document.ts';
import { sign } from '../../core/session/edits/case-editors.ts';
import { readDocument, Session } from '../../core/session/session.ts';
import { worklistOf } from '../../core/session/sign-off.ts';
import { startSluice, stopAll, tablesIn, until, withFault } from '../support/batch.ts';
import { readCsv, sluice } from '../support/cli.ts';
import { scratch } from '../support/data.ts';
import { above, startEngine, writeTube } from '../support/engine.ts';
import { patient } from '../support/patients.ts';
import { clusters, fcsBytes, sampleOf } from '../support/samples.ts';
import { tubeOf } from '../support/tubes.ts';

const folder = scratch();
beforeEach(() => void vi.stubEnv('SLUICE_HOME', folder()));
afterEach(stopAll);

const countsIn = (out) =>
  readCsv(join(out, 'statistics.csv')).map(({ sample, count }) => `${sample} ${count}`);
const namesIn = (out) => inOrder(readDocument(join(out, 'results.sluice')).samples).map(({ name }) => name);

function gatesAbove(least, channel = 'A') {
  const path = join(folder(), 'gates.xml');
  const gates = [{ id: 'High', name: 'High', parent: null, shape: above(channel, least) }];
  writeFileSync(path, formatGatingML({ gates, matrices: {} }));
  return path;
}
const GATES = gatesAbove(90);

/** Tube n has 10 + n events in the gate. */
function tubes(count) {
  const data = folder();
  for (const number of range(count)) writeTube(data, `t${number}`, number);
  return data;
}

async function inSession(path, work) {
  const session = new Session(path);

  try {
    return await work({ session });
  } finally {
    session.close();
  }
}

/** The table that the app exports for a session's first group. */
async function appTable(path) {
  const [app, table] = [startEngine(), join(folder(), 'app.csv')];
  await app.call('open', { paths: [path] });
  await app.run('statistics', { group: app.group() }, {}, table);
  await app.close();
  const text = readFileSync(table, 'utf8');
  expect(text[0]).toBe('\uFEFF');
  return text.slice(1);
}

async function recipeFrom(app, group, options) {
  const path = join(folder(), 'recipe.json');
  await app.call('saveRecipe', { group, path, ...options });
  await app.close();
  return path;
}

test('a run that is killed three times resumes, and ends as an unbroken one on other threads', async () => {
  const [data, whole, out] = [tubes(30), folder(), folder()];
  writeFileSync(join(data, 't5 bad.fcs'), 'FCS3.1');
  const args = (to, jobs) => [
    'gate',
    data,
    '--gates',
    GATES,
    '--statistics',
    'mean',
    '--out',
    to,
    '--jobs',
    jobs,
  ];
  sluice(...args(whole, '3'));
  cpSync(join(whole, 'statistics.csv'), join(out, 'statistics.csv'));
  for (const number of [4, 12, 21]) {
    const run = startSluice(args(out, '1'), withFault('hang', `t${number}.fcs`));
    await run.says(/hanging/);
    await run.stop();
    expect(readdirSync(out)).toEqual(['.sluice-batch', '.sluice-outputs']);
  }
  expect(sluice(...args(out, '2'))).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('Done earlier: 21 files'),
  });
  expect(tablesIn(out)).toEqual(tablesIn(whole));
  expect(countsIn(out)).toEqual(range(30).map((number) => `t${number} ${10 + number}`));
});

test('only what changed is redone, even where its size and time are the same', () => {
  const [data, out] = [tubes(2), folder()];
  const run = (...args) => sluice('gate', data, '--out', out, ...args).stderr;
  run('--gates', GATES, '--events');
  const { atime, mtime } = statSync(join(data, 't1.fcs'));
  utimesSync(writeTube(data, 't1', 7), atime, mtime);
  expect(run('--gates', GATES, '--events')).toContain('Done earlier: 1 file.');
  expect(countsIn(out)).toEqual(['t0 10', 't1 17']);
  expect(run('--gates', gatesAbove(80))).not.toContain('Done earlier');
  expect([countsIn(out), namesIn(out)]).toEqual([
    ['t0 20', 't1 27'],
    ['t0', 't1'],
  ]);
  expect(readdirSync(out).filter((name) => name.includes('events'))).toEqual([]);
});

test('a file that kills its worker is named, and stops nothing', async () => {
  const [data, out] = [tubes(4), folder()];
  const run = startSluice(
    ['gate', data, '--gates', GATES, '--out', out, '--jobs', '1'],
    withFault('death', 't1.fcs'),
  );
  expect(await run.ended).toBe(1);
  expect(countsIn(out)).toEqual(['t0 10', 't2 12', 't3 13']);
  expect(readCsv(join(out, 'failures.csv'))).toEqual([
    { file: join(data, 't1.fcs'), cause: expect.stringContaining('ended the worker') },
  ]);
});

test('two files start no thread', async () => {
  const run = startSluice(
    ['gate', tubes(2), '--gates', GATES, '--out', folder()],
    withFault('death', '.fcs'),
  );
  expect(await run.ended).toBe(0);
});

test('files that exceed the budget together take turns on one thread', async () => {
  const [data, plan, onThread] = [tubes(3), planOf(loadGates(GATES)), vi.fn()];
  const [place, pool] = [placeFor(folder(), plan), new Pool(1.5 * statSync(join(data, 't0.fcs')).size)];
  writePlan(place, plan);
  process.on('worker', onThread);
  const answers = await Promise.all(
    findSamples([data]).files.map((file) =>
      pool.run(
        doBatchTask,
        { place, task: { kind: 'gate', name: file.name, inputs: [file] } },
        { bytes: statSync(file.path).size },
      ),
    ),
  );
  process.off('worker', onThread);

  expect([answers.map(({ reused }) => reused), onThread.mock.calls.length]).toEqual([
    [false, false, false],
    1,
  ]);
});

test.each([
  ['gate-', []],
  ['statistics.csv', ['.sluice-outputs', 'quality.csv']],
])('a disk that fills at %s leaves nothing half written', async (file, earlier) => {
  const out = folder();
  const run = startSluice(
    ['gate', tubes(3), '--gates', GATES, '--out', out, '--jobs', '1'],
    withFault('full', file),
  );
  expect([await run.ended, run.output]).toEqual([1, expect.stringContaining('the disk is full')]);
  expect(readdirSync(out)).toEqual(['.sluice-batch', ...earlier]);
  expect(readdirSync(out, { recursive: true }).filter((name) => name.endsWith('.part'))).toEqual([]);
});

test("reruns keep a person's work, mark it once it is out of date, and wait for an open session", async () => {
  const [data, out] = [tubes(3), folder()];
  const [path, run] = [
    join(out, 'results.sluice'),
    (gates) => sluice('gate', data, '--gates', gates, '--out', out),
  ];
  run(GATES);
  const app = startEngine();
  await app.call('open', { paths: [path] });
  const [[corrected, signed], [gate]] = [app.samples(), Object.keys(app.document.gates)];
  await app.edit('reshapeGate', { gate, sample: corrected, shape: above('A', 50) });
  await app.edit('commentOnCase', { id: signed, text: 'Normal.' });
  writeTube(data, 't3', 3);
  expect(run(GATES)).toMatchObject({ status: 0, stderr: expect.stringContaining('is open elsewhere') });
  expect(countsIn(out)).toHaveLength(4);
  await app.close();
  await inSession(path, ({ session }) => session.edit((transaction) => sign(transaction, signed, 'Dr A')));
  const before = readDocument(path);

  function expectKept(status) {
    const document = readDocument(path);
    expect([document.cases, document.versions[versionId(gate, corrected)].shape]).toEqual([
      before.cases,
      above('A', 50),
    ]);
    expect(worklistOf(document, () => false).find(({ id }) => id === signed).status).toBe(status);
  }
  run(gatesAbove(80));
  expect(namesIn(out).sort()).toEqual(['t0', 't0 (earlier run)', 't1', 't1 (earlier run)', 't2', 't3']);
  expectKept('changed since signing');
  run(GATES);
  expect(namesIn(out)).toEqual(['t0', 't1', 't2', 't3']);
  expectKept('signed');
  expect(await inSession(path, ({ session }) => session.verifyAudit().fault)).toBe(null);
});

test('a watched file counts once it is whole, and again when it changes', async () => {
  const [data, out, whole] = [folder(), folder(), readFileSync(writeTube(folder(), 'slow', 5))];
  const run = startSluice([
    'gate',
    data,
    '--gates',
    GATES,
    '--out',
    out,
    '--watch',
    '--settle',
    '1',
    '--jobs',
    '1',
  ]);
  await run.says(/Watching/);
  writeTube(data, 'first');
  // The instrument is still writing for as long as the first file takes.
  let length = 0;
  await until(() => {
    writeFileSync(join(data, 'slow.fcs'), whole.subarray(0, ++length % whole.length));
    return run.output.includes('Gated 1 sample');
  });
  expect(countsIn(out)).toEqual(['first 10']);
  writeFileSync(join(data, 'slow.fcs'), whole);
  writeTube(data, 'first', 2);
  await run.says(/Gated 2 samples/);
  expect([await run.stop('SIGINT'), run.output]).toEqual([0, expect.not.stringContaining('error')]);
  expect([countsIn(out), namesIn(out)]).toEqual([
    ['first 12', 'slow 15'],
    ['first', 'slow'],
  ]);
});

test("a recipe gives the app's table, and so does the session that its run writes", async () => {
  const [app, data, out] = [startEngine(), folder(), folder()];
  [0, 40, 80, 120].forEach((shift, index) => {
    const kinds = [
      { centre: [300 + shift, 500], count: 900 },
      { centre: [600 + shift, 500], count: 300 },
    ];
    const [A, B] = clusters(kinds, index, 35).points;
    writeFileSync(join(data, `tube${index}.fcs`), fcsBytes(sampleOf({ A, B })));
  });
  await app.call('open', { paths: [data] });
  const [gate, group, samples] = [
    await app.addGate('Positive', null, above('A', 450)),
    app.group(),
    app.samples(),
  ];
  await app.edit('pinGate', { gate: await app.addGate('Pinned', gate, above('B', 500)), pinned: true });
  await app.addGate('Negative', null, {
    kind: 'boolean',
    operator: 'and',
    operands: [{ population: gate, complement: true }],
  });
  await app.edit('setReferences', { samples: [samples[0]], reference: true });
  await app.edit('reshapeGate', { gate, sample: samples[1], shape: above('A', 640) });
  await app.edit('changeLayout', { group, layout: { ranges: { [gate]: [10, 20] } } });
  await app.call('autoGate', { group });
  const recipe = await recipeFrom(app, group, { report: false });
  const stranger = writeTube(data, 'other stain', 0, { channels: { A: { label: 'CD19' } } });

  expect(sluice('gate', data, '--recipe', recipe, '--out', out).status).toBe(1);
  expect(readCsv(join(out, 'failures.csv'))).toEqual([
    { file: stranger, cause: expect.stringContaining("recipe's panel") },
  ]);
  const [table] = tablesIn(out);
  expect([await appTable(app.path), await appTable(join(out, 'results.sluice'))]).toEqual([table, table]);
  const { groups, gates, versions } = readDocument(join(out, 'results.sluice'));
  expect(inOrder(groups)[0].layout.ranges).toEqual({ [inOrder(gates)[0].id]: [10, 20] });
  expect(
    Object.values(versions)
      .map(({ review }) => review?.accepted)
      .sort(),
  ).toEqual([false, false, undefined]);

  writeFileSync(recipe, readFileSync(recipe, 'utf8').replace('"version":1', '"version":2'));
  expect(() => loadRecipe(recipe)).toThrow('newer release');
});

test("a recipe's ranking counts as the app does, and a run can be cancelled", async () => {
  const [app, data, out] = [startEngine(), folder(), folder()];
  [0, 0, 200].forEach((abnormal, seed) =>
    writeFileSync(join(data, `p${seed}.fcs`), fcsBytes(patient('p', seed, { abnormal, normal: 1000 }))),
  );
  await app.call('open', { paths: [data] });
  const group = app.group();
  await app.run('learnRanks', { samples: app.samples().slice(0, 2) });
  await app.edit('adjustRanking', { group, within: await app.addGate('Bright', null, above('CD45', 650)) });
  await app.run('rank', { group }, {}, join(out, 'app.csv'));
  const job = { out, gates: await readRecipe(await recipeFrom(app, group, { report: false })) };

  const controller = new AbortController();
  await expect(
    runBatch([data], { ...job, signal: controller.signal, onTask: () => controller.abort() }),
  ).rejects.toThrow('aborted');
  expect(existsSync(join(out, 'statistics.csv'))).toBe(false);
  expect(await runBatch([data], job)).toMatchObject({
    samples: 3,
    failures: [],
    session: join(out, 'results.sluice'),
  });
  expect(readCsv(join(out, 'burden.csv'))).toEqual(readCsv(join(out, 'app.csv')));
});

function specimens() {
  const data = folder();
  ['a_tube1', 'a_tube2', 'b_tube1', 'b_tube2'].forEach((name, index) => {
    const tube = tubeOf(name, index, { FL1: 'CD3', FL2: index % 2 ? 'CD8' : 'CD4' });
    writeFileSync(join(data, `${name}.fcs`), fcsBytes(tube));
  });
  return data;
}

test("a recipe merges each specimen's tubes as the app does", async () => {
  const [app, data, out] = [startEngine(), specimens(), folder()];
  await app.call('open', { paths: [data] });
  const options = { method: 'nn' };
  const { added } = await app.call('merge', {
    specimens: (await app.call('specimens', {})).specimens,
    options,
  });
  const { group } = app.document.samples[added[0]];
  await app.edit('addGate', {
    group,
    gate: { id: newId(), name: 'Helpers', parent: null, shape: above('CD4', 475) },
  });
  const merged = readFileSync(app.document.files[added[1]].location);
  cpSync(join(data, 'a_tube1.fcs'), join(data, 'c_tube1.fcs'));
  sluice(
    'gate',
    data,
    '--recipe',
    await recipeFrom(app, group, { merge: options, report: false }),
    '--out',
    out,
    '--jobs',
    '1',
  );
  expect(readFileSync(join(out, 'merged', 'b merged.fcs')).equals(merged)).toBe(true);
  expect(readCsv(join(out, 'statistics.csv'))).toMatchObject([
    { sample: 'a merged', imputed: 'CD4' },
    { sample: 'b merged' },
  ]);
  expect(readCsv(join(out, 'failures.csv'))).toMatchObject([{ file: join(data, 'c_tube1.fcs') }]);
});

test("a specimen's tubes are one case with one report, which goes when a tube changes", () => {
  const [data, out, gates] = [specimens(), folder(), gatesAbove(400, 'FL2')];
  expect(sluice('gate', data, '--gates', gates, '--out', out, '--report', '--jobs', '1').status).toBe(0);
  const cases = casesOf(readDocument(join(out, 'results.sluice')));
  expect(cases.map(({ name, samples }) => [name, samples.length])).toEqual([
    ['a', 2],
    ['b', 2],
  ]);
  expect(readdirSync(join(out, 'reports'))).toEqual(['a.pdf', 'b.pdf', 'summary.pdf']);
  expect(readFileSync(join(out, 'reports', 'a.pdf'), 'latin1')).toMatch(/^%PDF/);
  cpSync(join(data, 'a_tube2.fcs'), join(data, 'b_tube2.fcs'));
  sluice('gate', data, '--gates', gates, '--out', out, '--jobs', '1');
  expect(readdirSync(join(out, 'reports'))).toEqual(['a.pdf']);
});
