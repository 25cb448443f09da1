// Ranking in a session and on the command line.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pairs, range } from 'd3-array';
import { beforeEach, expect, test, vi } from 'vitest';
import { inOrder } from '../../../core/session/document.ts';
import { readCsv, sluice } from '../../support/cli.ts';
import { scratch } from '../../support/data.ts';
import { above, startEngine } from '../../support/engine.ts';
import { NORMAL_EVENTS, patient } from '../../support/patients.ts';
import { fcsBytes, sampleOf } from '../../support/samples.ts';

const folder = scratch();
beforeEach(() => void vi.stubEnv('SLUICE_HOME', folder()));

const data = folder();
const ABNORMAL = { a_normal: 0, b_normal: 0, c_normal: 0, d_few: 30, e_many: 200 };
const paths = Object.entries(ABNORMAL).map(([name, abnormal], seed) => {
  writeFileSync(join(data, `${name}.fcs`), fcsBytes(patient(name, seed, { abnormal })));
  const labels = range(NORMAL_EVENTS + abnormal).map((event) =>
    event < NORMAL_EVENTS ? 'Normal' : 'Blasts',
  );
  writeFileSync(join(data, `${name}.labels.csv`), ['population', ...labels].join('\n'));
  return join(data, `${name}.fcs`);
});

async function ranked() {
  const app = startEngine();
  await app.call('open', { paths: [data] });
  const [samples, group] = [app.samples(), app.group()];
  await app.run('learnRanks', { samples: samples.slice(0, 3) });
  return { app, samples, group };
}

test("the app's burdens are the command's, the largest first, and none under a limit gets a percentage", async () => {
  const [{ app, group }, out] = [await ranked(), folder()];
  await app.run('rank', { group }, {}, join(out, 'app.csv'));
  expect(sluice('rank', data, '--unlike', ...paths.slice(0, 3), '--out', out).status).toBe(0);
  const rows = readCsv(join(out, 'burden.csv'));
  expect(readCsv(join(out, 'app.csv'))).toEqual(rows);
  expect(rows.slice(0, 3)).toMatchObject([
    {
      sample: 'e_many',
      finding: 'quantified',
      percent: expect.stringMatching(/^6\.[23]/),
      pattern: 'cluster',
      differs_in: expect.stringMatching(/^CD34 high/),
    },
    { sample: 'd_few', finding: 'below the limit of quantification', percent: '' },
    { finding: 'below the limit of detection', percent: '', caution: 'it is a reference' },
  ]);
  const scores = readCsv(join(out, 'e_many.ranks.csv')).map(({ score }) => Number(score));
  expect([scores.length, scores.filter((score) => score >= 4).length]).toEqual([3200, Number(rows[0].count)]);
});

test('loosening never drops an event, and a selection that is kept counts the same in a batch', async () => {
  const { app, samples, group } = await ranked();
  const counts = [];
  for (const rate of [1e-7, 1e-5, 1e-3, 1e-2, 0.1])
    counts.push((await app.call('burden', { sample: samples[4], rate })).count);
  expect(pairs(counts).every(([strict, loose]) => strict <= loose) && counts[0] < counts[4]).toBe(true);

  const within = await app.addGate('Bright', null, above('CD45', 650));
  await app.edit('adjustRanking', { group, within, criteria: { rate: 1e-3, quantification: 500 } });
  const { count, finding } = await app.call('burden', { sample: samples[4] });
  expect([count, finding]).toEqual([expect.closeTo(100, -1.5), 'below the limit of quantification']);
  await app.edit('keepRanking', { group, name: 'Abnormal', dimensions: above('CD34', 0).dimensions });
  expect(await app.countOf(samples[4], inOrder(app.document.gates)[1].id)).toBe(count);
  const out = folder();
  sluice('gate', paths[4], '--gates', app.path, '--out', out);
  expect(readCsv(join(out, 'statistics.csv'))[1]).toMatchObject({
    path: 'Bright/Abnormal',
    count: String(count),
  });
});

test('--like learns from labels, also where some references lack the population', () => {
  const out = folder();
  const { status, stderr } = sluice(
    'rank',
    paths[3],
    '--like',
    paths[0],
    paths[4],
    '--population',
    'blasts',
    '--out',
    out,
  );
  expect([status, stderr]).toEqual([0, expect.stringContaining('average precision')]);
  const scores = readCsv(join(out, 'd_few.ranks.csv')).map(({ score }) => Number(score));
  expect(Math.min(...scores.slice(NORMAL_EVENTS))).toBeGreaterThan(
    Math.max(...scores.slice(0, NORMAL_EVENTS)),
  );
});

test('a sample of another panel is named with what it lacks, and stops no other', () => {
  const [out, other] = [folder(), join(folder(), 'other.fcs')];
  writeFileSync(other, fcsBytes(sampleOf({ CD45: [1, 2], CD19: [3, 4] })));
  expect(sluice('rank', other, paths[3], '--unlike', paths[0], '--out', out)).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/other\.fcs.*no channel "CD34"/),
  });
  expect(readCsv(join(out, 'burden.csv'))).toHaveLength(1);
});

test.each([
  [[], 'either --like or --unlike'],
  [['--like', data], '--population'],
  [['--unlike', data, '--rate', '2'], 'a share from'],
  [['--unlike', data, '--method', 'rankrc'], 'needs --like'],
])('case %# is wrong usage', (flags, advice) => {
  expect(sluice('rank', data, '--out', folder(), ...flags)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(advice),
  });
});

test('a large sample is ranked while other requests are answered, and counts as the command does', async () => {
  const [{ app }, large, out] = [await ranked(), join(folder(), 'large.fcs'), folder()];
  writeFileSync(large, fcsBytes(patient('large', 9, { abnormal: 100, normal: 50_000 })));
  await app.call('open', { paths: [large] });
  const sample = app.samples().at(-1);
  const burden = app.call('burden', { sample });
  expect(await Promise.race([burden, app.call('counts', { sample })])).toHaveProperty('counts');
  sluice('rank', large, '--unlike', ...paths.slice(0, 3), '--out', out);
  expect((await burden).count).toBe(Number(readCsv(join(out, 'burden.csv'))[0].count));
});
