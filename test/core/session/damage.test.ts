import { copyFileSync, existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import Database from 'better-sqlite3';
import { expect, onTestFinished, test, vi } from 'vitest';
import { mayBeOnNetwork } from '../../../core/session/network-drive.ts';
import { readDocument, Session } from '../../../core/session/session.ts';
import { sluice } from '../../support/cli.ts';
import { scratch } from '../../support/data.ts';
import { above, startEngine, writeTube } from '../../support/engine.ts';

vi.mock('../../../core/session/network-drive.ts', { spy: true });

const folder = scratch();

/** An open session, whose gate has been moved from 12.25 to 50.25 and holds 49 events. */
async function study() {
  process.env.SLUICE_HOME = folder();
  const [app, data] = [startEngine(), folder()];
  const [path, tube] = [join(data, 'study.sluice'), writeTube(data, 'a')];
  await app.call('open', { paths: [path, tube] });
  const gate = await app.addGate('High', null, above('A', 12.25));
  await app.edit('reshapeGate', { gate, shape: above('A', 50.25) });
  return { app, path, tube, gate, count: () => app.countOf(app.samples()[0], gate) };
}

const inBytes = (change) => (path) => writeFileSync(path, change(readFileSync(path)));
const inRows = (sql) => (path) => new Database(path).exec(sql).close();
const MOVED = "UPDATE records SET body = replace(body, '50.25', '40.25')";

test.each([
  ['a digit of a gate', inRows(MOVED)],
  [
    'a digit of what undo brings back',
    inRows("UPDATE history SET backward = replace(backward, '12.25', '13.25')"),
  ],
  ['a lost gate', inRows("DELETE FROM records WHERE kind = 'gates'")],
  ['a column', inRows('ALTER TABLE history RENAME COLUMN undone TO undond')],
  ['the header', inBytes((bytes) => bytes.fill(0, 0, 8))],
  ['a page', inBytes((bytes) => bytes.fill(7, 4096, 8192))],
  ['its end', inBytes((bytes) => bytes.subarray(0, -5000))],
  ['all of it', inBytes(() => '')],
])('damage to %s is refused and left, and the backup opens', async (_, damage) => {
  const { app, path, count } = await study();
  const [{ time }] = await app.call('audit', {});
  await app.call('close', {});
  damage(path);
  const bytes = readFileSync(path);
  await expect(app.call('open', { paths: [path] })).rejects.toMatchObject({
    backup: { session: path, time },
  });
  expect(() => readDocument(path)).toThrow(`${path}-backup`);

  await app.call('openBackup', { path });
  expect([app.name, await count()]).toEqual(['study (restored)', 49]);
  expect((await app.call('audit', {}))[0].action).toContain(`backup of ${path}`);
  await app.call('undo', {});
  expect([await count(), readFileSync(path).equals(bytes)]).toEqual([87, true]);
});

test('the command names the backup, and never a damaged one', async () => {
  const { app, path, tube } = await study();
  await app.call('close', {});
  inRows(MOVED)(path);
  const { status, stderr } = sluice('gate', tube, '--gates', path, '--out', folder());
  expect([status, stderr]).toEqual([
    1,
    expect.stringContaining(`Its backup, ${path}-backup, has the work up to 2`),
  ]);
  inRows(MOVED)(`${path}-backup`);
  expect(() => readDocument(path)).toThrow('no backup');
  await expect(app.call('openBackup', { path })).rejects.toThrow('no sound backup');
});

test('damage while a session is open does not reach its backup', async () => {
  const { app, path, gate } = await study();
  await app.call('close', {});
  await app.call('open', { paths: [path] });
  const [backup, logged] = [readFileSync(`${path}-backup`), vi.spyOn(console, 'error').mockReturnValue()];
  onTestFinished(() => logged.mockRestore());
  await app.addGate('Inner', gate, above('B', 5));
  inRows(MOVED)(path);
  await app.call('close', {});
  expect([readFileSync(`${path}-backup`).equals(backup), logged.mock.calls.length]).toEqual([true, 1]);
});

test('after a crash, a torn log loses only its last edit, and a damaged one is refused and left', async () => {
  const { path, gate } = await study();
  function crashed(change) {
    const copy = join(folder(), 'crashed.sluice');
    copyFileSync(path, copy);
    writeFileSync(`${copy}-wal`, change(readFileSync(`${path}-wal`)));
    writeFileSync(`${copy}-lock`, '');
    return copy;
  }
  const boundIn = (copy) => readDocument(copy).gates[gate].shape.sides[0][0];
  expect(boundIn(crashed((log) => log))).toBe(50.25);
  expect(boundIn(crashed((log) => log.fill(7, log.length - 100)))).toBe(12.25);

  const copy = crashed((log) => log.fill(7, 200, 210));
  const files = () => [copy, `${copy}-wal`].map((file) => readFileSync(file).toString('hex'));
  const before = files();
  expect(() => boundIn(copy)).toThrow('-wal file');
  expect(() => new Session(copy)).toThrow('-wal file');
  expect(() => boundIn(copy)).toThrow('-wal file');
  expect(files()).toEqual(before);

  const altered = crashed((log) => log);
  const writer = new Database(altered).exec(MOVED);
  for (const suffix of ['', '-wal']) copyFileSync(altered + suffix, copy + suffix);
  writer.close();
  const moved = files();
  expect(() => new Session(copy)).toThrow('audit trail');
  expect(files()).toEqual(moved);
});

test('a changed digit is found in a session of format 2', () => {
  const path = join(folder(), 'old.sluice');
  copyFileSync(join(import.meta.dirname, '../../fixtures/saved/0.1.0/study.sluice'), path);
  inRows(`UPDATE records SET body = replace(body, '"order":0', '"order":8') WHERE kind = 'samples'`)(path);
  expect(() => new Session(path)).toThrow('does not account for 1 record');
  // It was not even migrated.
  expect(readFileSync(path).readInt32BE(60)).toBe(2);
});

test('on a network drive there is no write-ahead log, and readers still see each edit', async () => {
  const { app, path, gate } = await study();
  await app.call('close', {});
  rmSync(`${path}-backup`);
  vi.mocked(mayBeOnNetwork).mockReturnValue(true);
  onTestFinished(() => vi.mocked(mayBeOnNetwork).mockReset());
  await app.call('open', { paths: [path] });
  await app.edit('reshapeGate', { gate, shape: above('A', 70) });
  expect(['-wal', '-shm', '-backup'].map((suffix) => existsSync(path + suffix))).toEqual([
    false,
    false,
    true,
  ]);
  expect(readDocument(path).gates[gate].shape.sides).toEqual([[70, null]]);
  expect(() => new Session(path)).toThrow('open in another window');
});
