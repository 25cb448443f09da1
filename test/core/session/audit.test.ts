import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import Database from 'better-sqlite3';
import { expect, test } from 'vitest';
import { readCsv, sluice } from '../../support/cli.ts';
import { scratch } from '../../support/data.ts';
import { above, startEngine, writeTube } from '../../support/engine.ts';

const folder = scratch();

/** A closed session, after `sql` was run on it from outside. */
async function savedSession(sql = '') {
  process.env.SLUICE_HOME = folder();
  const app = startEngine();
  await app.call('open', { paths: [writeTube(folder(), 'a')] });
  await app.addGate('=1+1 \ud83e', null, above('A', 50));
  await app.addGate('Second', null, above('A', 70));
  await app.call('undo', {});
  const [source, path] = [app.path, join(folder(), 'copy.sluice')];
  await app.call('close', {});
  copyFileSync(source, path);
  const database = new Database(path);
  database.exec(sql);
  database.close();
  return path;
}

const UNGUARDED = 'DROP TRIGGER audit_keeps_text; DROP TRIGGER audit_keeps_entries;';

test('the trail of an untouched session verifies, and is exported in order', async () => {
  const out = join(folder(), 'trail.csv');
  const { status, stdout } = sluice('audit', await savedSession(), '--out', out);
  const rows = readCsv(out);
  expect([status, rows.map(({ entry }) => entry)]).toEqual([0, ['1', '2', '3', '4']]);
  expect(rows[3].action).toMatch(/^Undo.*Second/);
  expect(stdout).toContain(rows[3].hash);
});

test.each([
  ["UPDATE audit SET user = 'other' WHERE entry = 2", 'entry 2 has been altered'],
  ["UPDATE audit SET time = '2001-01-01' WHERE entry = 1", 'entry 1 has been altered'],
  ['DELETE FROM audit WHERE entry = 3', 'entry 3 is missing'],
  ['DELETE FROM audit WHERE entry = 4', 'does not account for 1 record'],
  ["UPDATE records SET body = replace(body, '[[50,', '[[40,')", 'does not account for 1 record'],
  ["DELETE FROM records WHERE kind = 'gates'", 'does not account for 1 record'],
])('%s is found out', async (sql, fault) => {
  const { status, stderr } = sluice('audit', await savedSession(UNGUARDED + sql));
  expect(status).not.toBe(0);
  expect(stderr).toContain(fault);
});

test('a session of format 1 gets a chain, and goes on with it', async () => {
  const path = await savedSession(
    'ALTER TABLE audit DROP COLUMN hash; ALTER TABLE history DROP COLUMN checksum; PRAGMA user_version = 1;',
  );
  const app = startEngine();
  await app.call('open', { paths: [path] });
  await app.addGate('Third', null, above('A', 90));
  expect(await app.call('verifyAudit', {})).toMatchObject({ entries: 5, fault: null });
});
