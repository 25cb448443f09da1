// The tubes are simulated.
import { hash } from 'node:crypto';
import {
  existsSync,
  linkSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import os from 'node:os';
import { syncBuiltinESMExports } from 'node:module';
import { basename, join } from 'node:path';
import { serialize } from 'node:v8';
import { beforeEach, expect, onTestFinished, test, vi } from 'vitest';
import { decodeExactly, encodeExactly } from '../../core/batch/exact-json.ts';
import { makeFolder } from '../../core/formats/file-system.ts';
import { formatGatingML } from '../../core/formats/gating-ml/write.ts';
import {
  guardingInputs,
  openCohort,
  readGates,
  readSample,
  run,
  runBatch,
  writeSample,
  writeTable,
} from '../../core/index.ts';
import { memoryLimit } from '../../core/memory-limit.ts';
import { sign } from '../../core/session/edits/case-editors.ts';
import { readDocument, Session } from '../../core/session/session.ts';
import { worklistOf } from '../../core/session/sign-off.ts';
import { allowedFileName, fileName } from '../../core/words.ts';
import { readCsv } from '../support/cli.ts';
import { scratch } from '../support/data.ts';
import { intercept, pretend, systemError } from '../support/disk.ts';
import { above, startEngine, writeTube } from '../support/engine.ts';

const folder = scratch();
beforeEach(() => void vi.stubEnv('SLUICE_HOME', folder()));

const gatesAbove = (least) => ({
  kind: 'tree',
  tree: { gates: [{ id: 'High', name: 'γδ', parent: null, shape: above('A', least) }], matrices: {} },
});
const countsIn = (out) => readCsv(join(out, 'statistics.csv')).map(({ count }) => Number(count));
const filesIn = (out) =>
  readdirSync(out, { recursive: true })
    .filter((name) => /^[^.].*\./.test(name))
    .sort();
const statusesIn = (path) =>
  worklistOf(readDocument(path), () => false).map(({ name, status }) => `${name} ${status}`);

function study() {
  const [data, out] = [folder(), folder()];
  writeTube(data, 'a');
  writeTube(data, 'b', 5);
  const gate = (options = {}, inputs = [data]) =>
    runBatch(inputs, { gates: gatesAbove(90), out, ...options });
  return { data, out, gate, session: join(out, 'results.sluice') };
}

/** As the app does it, with a backup. */
function signFirst(path) {
  const session = new Session(path);
  session.keepBackup();
  const [{ id }] = worklistOf(session.document, () => false);
  session.edit((transaction) => sign(transaction, id, 'Dr A'));
  session.close();
}

test("a batch leaves a user's files, and removes its own once they are stale", async () => {
  const { data, out, gate } = study();
  const own = ['failures.csv', 'quality.csv', join('reports', 'summary.pdf'), 'warnings.csv'];
  mkdirSync(join(out, 'reports'));
  for (const name of own) writeFileSync(join(out, name), 'mine');
  const warn = vi.fn();
  await gate({ events: true, report: true, warn });
  expect(filesIn(out)).toEqual(
    expect.arrayContaining(['b.events.csv.gz', join('reports', 'summary (Sluice).pdf')]),
  );
  expect(warn).toHaveBeenCalledWith(expect.stringContaining('quality (Sluice).csv'));
  rmSync(join(data, 'b.fcs'));
  await gate({ events: true });
  expect(filesIn(out).filter((name) => !own.includes(name))).toEqual([
    'a.events.csv.gz',
    'quality (Sluice).csv',
    join('reports', 'a.pdf'),
    'results.sluice',
    'statistics.csv',
  ]);
  expect(own.map((name) => readFileSync(join(out, name), 'utf8'))).toEqual(own.map(() => 'mine'));
});

test('a result that somebody has edited is not replaced', async () => {
  const { data, out, gate } = study();
  await gate();
  const edited = `${readFileSync(join(out, 'statistics.csv'), 'utf8')}checked by AB\n`;
  writeFileSync(join(out, 'statistics.csv'), edited);
  await expect(gate()).rejects.toThrow('has been changed since');
  const cohort = await openCohort(data, { gates: gatesAbove(90) });
  await expect(run('statistics', cohort, {}, { out })).rejects.toThrow('has been changed since');
  expect(readFileSync(join(out, 'statistics.csv'), 'utf8')).toBe(edited);
  await run('statistics', cohort, {}, { table: join(out, 'statistics.csv') });
  expect(countsIn(out)).toEqual([10, 15]);
});

test("an operation removes its own file of a sample that fails or has left, and not a user's", async () => {
  const { data, out } = study();
  const check = async () => run('quality', await openCohort(data), {}, { out });
  await check();
  rmSync(join(data, 'b.fcs'));
  writeTube(data, 'c');
  writeFileSync(join(out, 'c.quality.csv'), 'mine');
  expect((await check()).failures).toMatchObject([{ message: expect.stringContaining('did not write') }]);
  expect(filesIn(out)).toEqual(['a.quality.csv', 'c.quality.csv', 'quality.csv', 'stretches.csv']);
  expect(readFileSync(join(out, 'c.quality.csv'), 'utf8')).toBe('mine');
});

test("a folder of release 0.1.0, with no list and a store in another V8's format, takes a rerun", async () => {
  const { data, out, gate } = study();
  await gate({ events: true, report: true });
  for (const name of ['.sluice-outputs', '.sluice-batch']) rmSync(join(out, name), { recursive: true });
  const store = join(out, '.sluice-batch', '0123456789abcdef');
  mkdirSync(store, { recursive: true });
  const outputHashes = filesIn(out).map((name) => hash('sha256', readFileSync(join(out, name))));
  writeFileSync(join(store, 'gate-0'), serialize({ outputHashes }).fill(99, 1, 2));
  writeFileSync(join(out, 'warnings.csv'), 'mine');
  await gate({ gates: gatesAbove(80) });
  expect([countsIn(out), filesIn(out)]).toEqual([
    [20, 25],
    ['quality.csv', 'results.sluice', 'statistics.csv', 'warnings.csv'],
  ]);

  const check = async (to) => run('quality', await openCohort(data), {}, { out: to });
  const other = folder();
  await check(other);
  rmSync(join(other, '.sluice-outputs'), { recursive: true });
  expect((await check(other)).failures).toEqual([]);
});

test('an input is known under another name, as on a disk that ignores letter case', async () => {
  const data = folder();
  const [tube, gates] = [writeTube(data, 'Tube1'), join(data, 'gates.xml')];
  writeFileSync(gates, formatGatingML(gatesAbove(90).tree));
  const [alias, table] = [join(data, 'other.fcs'), join(data, 'table.csv')];
  linkSync(tube, alias);
  linkSync(gates, table);
  await expect(writeSample(alias, await readSample(tube))).rejects.toThrow('is an input');
  await expect(run('statistics', await openCohort(tube, { gates }), {}, { table })).rejects.toThrow(
    'is an input',
  );
  const script = async () => {
    await readGates(gates);
    await writeTable(table, [['a']]);
  };
  await expect(guardingInputs(script)).rejects.toThrow('is an input');
});

test('a signed case stays signed, and single, wherever its data folder moves', async () => {
  const { data, gate, session } = study();
  await gate();
  signFirst(session);
  const before = statusesIn(session);
  let place = data;
  for (const next of [join(folder(), 'renamed'), join(folder(), 'again')]) {
    renameSync(place, next);
    await gate({}, [(place = next)]);
    expect(statusesIn(session)).toEqual(before);
    expect(Object.values(readDocument(session).files).every(({ location }) => existsSync(location))).toBe(
      true,
    );
  }
  expect(before).toEqual(['b ready', 'a signed']);
});

test("a deleted session's backup is kept and offered", async () => {
  const { out, gate, session } = study();
  await gate();
  signFirst(session);
  rmSync(session);
  const warn = vi.fn();
  await gate({ warn });
  const app = startEngine();
  await app.call('open', { paths: [session] });
  await app.call('close', {});
  const kept = filesIn(out)
    .filter((name) => name.includes('recovered'))
    .map((name) => join(out, name));
  expect(kept.map(statusesIn)).toEqual([['b ready', 'a signed']]);
  expect(warn).toHaveBeenCalledWith(expect.stringContaining(kept[0]));
  expect((await app.call('start', {})).recents.map(({ path }) => basename(path))).toContain(
    basename(kept[0]),
  );
});

/** Windows refuses to replace or remove a table for as long as `isHeld` says so. */
function holdTable(isHeld) {
  pretend(process, 'platform', 'win32');
  pretend(Atomics, 'wait', () => 'timed-out');
  for (const name of ['renameSync', 'unlinkSync'])
    intercept(name, (original, ...paths) => {
      if (paths.at(-1).endsWith('statistics.csv') && isHeld()) throw systemError('EPERM');
      return original(...paths);
    });
}

test('a table that is held for a moment is waited for, and one that stays held is named', async () => {
  const { out, gate } = study();
  await gate();
  let refusals = 3;
  holdTable(() => refusals-- > 0);
  await gate({ gates: gatesAbove(80) });
  expect(countsIn(out)).toEqual([20, 25]);
  refusals = Infinity;
  await expect(gate()).rejects.toThrow('statistics.csv: it is open in another program');
});

test('watching outlasts a held table, an edited one and the removal of its folder', async () => {
  const { data, out, gate } = study();
  await gate();
  const [control, warnings, runs] = [new AbortController(), [], []];
  let isHeld = true;
  holdTable(() => isHeld);
  const watching = gate({
    jobs: 1,
    signal: control.signal,
    warn: (warning) => warnings.push(warning),
    watch: { settleSeconds: 0.05, onRun: ({ samples }) => runs.push(samples) },
  });
  const patiently = { timeout: 60_000 };
  await expect.poll(() => warnings.join(), patiently).toContain('open in another program');
  isHeld = false;
  writeTube(data, 'c', 7);
  await expect.poll(() => runs, patiently).toContain(3);
  writeFileSync(join(out, 'statistics.csv'), 'saved from Excel');
  writeTube(data, 'c', 7);
  await expect.poll(() => warnings.join(), patiently).toContain('has been changed since');
  runs.length = 0;
  rmSync(out, { recursive: true });
  await expect.poll(() => runs, patiently).toContain(3);
  control.abort();
  await expect(watching).rejects.toThrow('aborted');
  expect(countsIn(out)).toEqual([10, 15, 17]);
});

test("a drive's root is not made again, and a read-only disk is named", async () => {
  const { out, gate } = study();
  intercept('mkdirSync', (_, path) => {
    throw systemError(path === out ? 'EPERM' : 'EROFS');
  });
  makeFolder(out);
  await writeTable(join(out, 'top.csv'), [['a']]);
  expect(filesIn(out)).toEqual(['top.csv']);
  await expect(gate({ out: join(out, 'new', 'deeper') })).rejects.toThrow('the disk is read-only');
});

test('a file that does not fit in memory is named as such', async () => {
  const tube = writeTube(folder(), 'large');
  intercept('readSync', () => new ArrayBuffer(2 ** 52));
  await expect(readSample(tube)).rejects.toThrow('large.fcs: there is not enough free memory');
});

test('names are fit for Windows', () => {
  expect(['CON', 'nul.1', 'Control', '10:30'].map((name) => fileName(name))).toEqual([
    '_CON',
    '_nul.1',
    'Control',
    '10_30',
  ]);
  const names = ['C:_a.csv', 'AUX.ranks.csv', '../a.csv'];
  expect(names.map((name) => allowedFileName(name, 'win32'))).toEqual([
    'C%3A_a.csv',
    '_AUX.ranks.csv',
    '..%2Fa.csv',
  ]);
  expect(names.map((name) => allowedFileName(name, 'linux'))).toEqual([
    'C:_a.csv',
    'AUX.ranks.csv',
    '..%2Fa.csv',
  ]);
});

test("the app's CSV has a byte-order mark, and the library's has none", async () => {
  const [{ data, out }, app] = [study(), startEngine()];
  const paths = ['app', 'audit', 'run', 'rows'].map((name) => join(out, `${name}.csv`));
  await app.call('open', { paths: [data] });
  await app.run('statistics', { group: app.group() }, {}, paths[0]);
  await app.call('exportAudit', { path: paths[1] });
  await run('statistics', await openCohort(data, { gates: gatesAbove(90) }), {}, { table: paths[2] });
  await writeTable(paths[3], [['γδ']]);
  expect(paths.map((path) => readFileSync(path, 'utf8')[0])).toEqual(['\uFEFF', '\uFEFF', 's', 'γ']);
});

test('the store keeps every value exactly', () => {
  const shared = { a: [['Map', 1]] };
  const value = {
    numbers: [0.1 + 0.2, -0, NaN, -Infinity, 5e-324, undefined, null],
    others: [new Map([[[1], new Set(['\ud800'])]]), Float32Array.of(0.1, NaN), JSON.parse('{"__proto__":1}')],
    twice: [shared, shared],
  };
  const back = decodeExactly(encodeExactly(value));
  expect(back).toStrictEqual(value);
  expect(back.twice[0]).toBe(back.twice[1]);
});

test("the app's memory ends at Electron's cap", () => {
  onTestFinished(syncBuiltinESMExports);
  pretend(os, 'totalmem', () => 2 ** 37);
  syncBuiltinESMExports();
  pretend(process, 'constrainedMemory', () => 0);
  expect(memoryLimit()).toBe(2 ** 37);
  pretend(process.versions, 'electron', '40.0.0');
  pretend(process, 'platform', 'win32');
  expect(memoryLimit()).toBe(2 ** 33);
});
