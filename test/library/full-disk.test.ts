// The tubes are simulated, and so is the disk.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { runBatch } from '../../core/index.ts';
import { readDocument } from '../../core/session/session.ts';
import { scratch } from '../support/data.ts';
import { intercept, systemError } from '../support/disk.ts';
import { above, writeTube } from '../support/engine.ts';

/** The disk takes `left` more writes. After those it stays full. */
const disk = vi.hoisted(() => ({ left: Infinity, isFull: () => --disk.left < 0 }));

// Each of SQLite's statements that changes a file is a write, and so is the move of its log into the file.
vi.mock('../../core/session/sqlite.ts', async (original) => {
  const sqlite = await original();
  function write(code = 'SQLITE_FULL') {
    if (disk.isFull()) throw Object.assign(new Error('full'), { code });
  }
  function connect(source, options) {
    const database = sqlite.connect(source, options);
    if (typeof source !== 'string' || !source.endsWith('.sluice')) return database;
    const [transaction, pragma] = [database.transaction.bind(database), database.pragma.bind(database)];
    const prepare = database.prepare.bind(database);
    return Object.assign(database, {
      prepare(text) {
        // The first read makes the log's index.
        if (text.startsWith('SELECT changes')) write('SQLITE_IOERR_SHMSIZE');
        return prepare(text);
      },
      transaction: (work) =>
        transaction(() => {
          const result = work();
          write();
          return result;
        }),
      pragma(text, settings) {
        if (/checkpoint|journal_mode/.test(text)) write();
        return pragma(text, settings);
      },
    });
  }
  return { ...sqlite, connect };
});

const folder = scratch();

function contentsOf(out) {
  const names = readdirSync(out).filter((name) => !name.startsWith('.'));
  const { samples, gates } = readDocument(join(out, 'results.sluice'));
  const files = names
    .filter((name) => name.includes('.csv'))
    .map((name) => readFileSync(join(out, name), 'hex'));
  return { names, files, samples, gates };
}

test.each([
  ['a new folder', false],
  ["an earlier run's folder", true],
])('whichever write fills the disk in %s, the run says so and a rerun is clean', async (_, hasEarlier) => {
  const data = folder();
  writeTube(data, 'a');
  writeTube(data, 'b', 5);
  function gate(out, least) {
    const gates = [{ id: 'High', name: 'High', parent: null, shape: above('A', least) }];
    return runBatch([data], { gates: { kind: 'tree', tree: { gates, matrices: {} } }, out, events: true });
  }
  intercept('fsyncSync', () => {});
  intercept('writeFileSync', (write, file, content) => {
    if (!disk.isFull()) return write(file, content);
    write(file, content.slice(0, content.length >> 1));
    throw systemError('ENOSPC');
  });
  for (const name of ['mkdirSync', 'renameSync'])
    intercept(name, (original, ...given) => {
      if (disk.isFull()) throw systemError('ENOSPC');
      return original(...given);
    });
  const whole = folder();
  await gate(whole, 90);
  const clean = contentsOf(whole);

  let writes = 0;
  for (let wasFull = true; wasFull; writes++) {
    const out = folder();
    if (hasEarlier) await gate(out, 50);
    disk.left = writes;
    const fault = await gate(out, 90).then(({ failures }) => failures[0]?.message, String);
    wasFull = disk.left < 0;
    disk.left = Infinity;
    expect(fault ?? 'done').toMatch(wasFull ? /the disk is full/ : /^done$/);
    // A session that is there at all is sound.
    if (existsSync(join(out, 'results.sluice'))) readDocument(join(out, 'results.sluice'));
    expect((await gate(out, 90)).failures).toEqual([]);
    expect(contentsOf(out)).toEqual(clean);
  }
  expect(writes).toBeGreaterThan(25);
});
