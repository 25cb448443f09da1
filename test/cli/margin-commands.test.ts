// Gating by example, splitting and checking references, on simulated clouds.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readCsv, sluice } from '../support/cli.ts';
import { scratch } from '../support/data.ts';
import { writeTCells } from '../support/t-cells.ts';

const folder = scratch();
const truth = (helper, killer) => [...Array(1900).fill(helper), ...Array(100).fill(killer)];

test('refine labels every event from a few, and its model gates another sample', () => {
  const [data, out] = [folder(), folder()];
  const tube = writeTCells(data, 'a', {
    relabel: (name, event) => (event % 1900 >= 10 ? '' : name === 'Killer' ? '=Killer' : 'ungated'),
  });
  expect(sluice('refine', tube, '--out', out).stdout).toMatch(/=Killer +100 +5.00%/);
  expect(readCsv(join(out, 'a.labels.csv')).map(({ population }) => population)).toEqual(
    truth('ungated', "'=Killer"),
  );
  sluice('gate', writeTCells(data, 'b', { seed: 2 }), '--model', join(out, 'model.json'), '--out', out);
  expect(readCsv(join(out, 'statistics.csv'))).toMatchObject([{ sample: 'b', count: '100' }]);

  const before = readFileSync(join(data, 'a.labels.csv'), 'utf8');
  expect(sluice('refine', tube, '--out', data).status).toBe(2);
  expect(readFileSync(join(data, 'a.labels.csv'), 'utf8')).toBe(before);
  writeFileSync(join(data, 'one.csv'), 'event,population\n1,T\n');
  expect(sluice('refine', tube, '--labels', join(data, 'one.csv'), '--out', out).stderr).toContain(
    'one population only',
  );
});

test('cluster splits 95 to 5, and says when there is no gap', () => {
  const [tube, out] = [writeTCells(folder(), 'a'), folder()];
  const run = (...flags) => sluice('cluster', tube, '--method', 'rls-clustering', '--out', out, ...flags);
  expect(run().stderr).not.toContain('no clear gap');
  expect(readCsv(join(out, 'clusters.csv')).map(({ cluster }) => cluster)).toEqual(truth('1', '2'));
  const [, rare] = readCsv(join(out, 'summary.csv'));
  expect(rare).toMatchObject({ name: expect.stringContaining('CD8 high'), count: '100', percent: '5' });
  expect(Math.abs(rare['centre CD8'] - 700)).toBeLessThan(15);

  expect(run('--population', 'Helper').stderr).toContain('no clear gap');
  expect(readCsv(join(out, 'clusters.csv')).map(({ cluster }) => cluster === '0')).toEqual(
    truth(false, true),
  );
  expect(run('--k', '1').status).toBe(2);
});

test('check finds the events that one reference has under the wrong name', () => {
  const [data, out] = [folder(), folder()];
  for (const seed of [1, 2]) writeTCells(data, `good${seed}`, { seed });
  writeTCells(data, 'sloppy', { seed: 3, relabel: (name, event) => (event >= 1970 ? 'Helper' : name) });
  expect(sluice('check', data, '--out', out).stdout).toMatch(/sloppy +Killer +70 +0 +30/);
  expect(readCsv(join(out, 'references.csv')).filter((row) => row.needs_review === 'true')).toHaveLength(1);
  const suspects = readCsv(join(out, 'suspects.csv')).filter(({ path }) => path === 'Killer');
  expect(suspects.map(({ sample, event }) => `${sample} ${event}`)).toEqual(
    Array.from({ length: 30 }, (_, k) => `sloppy ${1971 + k}`),
  );
});

test("ebboost's rules are printed in the file's units", () => {
  const tube = writeTCells(folder(), 'a');
  const { stdout } = sluice(
    'train',
    tube,
    '--method',
    'ebboost',
    '--channels',
    'CD8,CD3',
    '--out',
    join(folder(), 'm.json'),
  );
  const level = Number(/Killer: CD8 above ([\d.]+) /.exec(stdout)?.[1]);
  expect(level).toBeGreaterThan(280);
  expect(level).toBeLessThan(630);
});
