// Merging in a session and on the command line. The tubes are simulated.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeEach, expect, test, vi } from 'vitest';
import { newId } from '../../../core/session/document.ts';
import { readCsv, sluice } from '../../support/cli.ts';
import { scratch } from '../../support/data.ts';
import { above, startEngine } from '../../support/engine.ts';
import { fcsBytes, read } from '../../support/samples.ts';
import { doublePositives, tubeOf } from '../../support/tubes.ts';

const folder = scratch();
beforeEach(() => void vi.stubEnv('SLUICE_HOME', folder()));

function writeTubes() {
  const data = folder();
  ['a_tube1', 'a_tube2', 'b_tube1', 'b_tube2'].forEach((name, index) => {
    const keywords = new Map([['$OP', index < 2 ? '../x' : 'y']]);
    const tube = tubeOf(name, index, { FL1: 'CD3', FL2: index % 2 ? 'CD8' : 'CD4' }, { keywords });
    writeFileSync(join(data, `${name}.fcs`), fcsBytes(tube));
  });
  return data;
}
const data = writeTubes();
const pair = ['a_tube1.fcs', 'a_tube2.fcs'].map((name) => join(data, name));

async function merged() {
  const app = startEngine();
  await app.call('open', { paths: [data] });
  const { specimens } = await app.call('specimens', {});
  const { added } = await app.call('merge', { specimens, options: {} });
  return { app, added, specimens };
}

test("the app's merge is the command's, byte for byte, and one step of undo", async () => {
  const { app, added, specimens } = await merged();
  expect(specimens.map(({ name }) => name)).toEqual(['a', 'b']);
  const out = join(folder(), 'a.fcs');
  expect(sluice('merge', ...pair, '--out', out, '--threads', '1').status).toBe(0);
  expect(readFileSync(app.document.files[added[0]].location)).toEqual(readFileSync(out));
  expect((await app.call('specimens', {})).specimens).toEqual(specimens);
  await app.call('undo', {});
  expect(app.samples()).toHaveLength(4);
});

test('the mark of imputed values reaches statistics, and survives export to FCS and CSV', async () => {
  const {
    app,
    added: [sample],
  } = await merged();
  const { group } = app.document.samples[sample];
  const [T, helpers, large] = [newId(), newId(), newId()];
  for (const [id, name, parent, shape] of [
    [T, 'T', null, above('FL1', 400)],
    [helpers, 'Helpers', T, above('CD4', 475)],
    [large, 'Large', helpers, above('FSC-H', 500)],
  ])
    await app.edit('addGate', { group, gate: { id, name, parent, shape } });
  const out = folder();
  await app.call('exportGates', { sample, path: join(out, 'gates.xml') });
  await app.run(
    'exportEvents',
    { samples: [sample] },
    {
      population: T,
      values: 'compensated',
      to: join(out, 'T.fcs'),
    },
  );
  sluice('export', join(out, 'T.fcs'), '--out', join(out, 'T.csv'));
  sluice('export', join(out, 'T.csv'), '--out', join(out, 'again.fcs'));

  const { stderr } = sluice(
    'gate',
    join(out, 'again.fcs'),
    '--gates',
    join(out, 'gates.xml'),
    '--statistics',
    'median',
    '--out',
    out,
  );
  expect(stderr).toContain('has estimates for CD4, CD8');
  const rows = readCsv(join(out, 'statistics.csv'));
  expect(rows.map(({ imputed }) => imputed)).toEqual(['', 'CD4', 'CD4']);
  expect(rows[1]).toMatchObject({ count: '1200', 'median CD8 (imputed)': expect.any(String) });
});

test('a plan shows the peaks, follows those that are given, and is previewed beside plain nearest neighbour', async () => {
  const app = startEngine();
  await app.call('open', { paths: pair });
  const samples = app.samples();
  const peaksOf = async (options) =>
    (await app.run('planMerge', { samples }, options)).markers.map(({ peaks }) => peaks);
  const found = [200, 750].map((peak) => expect.closeTo(peak, -1.5));
  expect(await peaksOf({})).toEqual([null, null, found, found]);
  expect((await peaksOf({ peaks: [['cd3', [600, 720]]] }))[1].map(Math.round)).toEqual([600, 720]);
  const { places } = await app.run('previewMerge', { samples }, {});
  const [own, plain] = places.map(
    ([, , x, y]) => x.filter((place, event) => place > 128 && y[event] > 128).length,
  );
  expect([own, plain > 300]).toEqual([0, true]);
});

test('a table that the app exports serves the command', async () => {
  const app = startEngine();
  await app.call('open', { paths: pair });
  const [path, out] = ['types.csv', 'x.fcs'].map((name) => join(folder(), name));
  const cellTypes = (await app.call('builtInTypes', {}))['T-cell subsets'];
  await app.call('exportCellTypes', { cellTypes, path });
  expect((await app.call('importCellTypes', { path })).cellTypes).toEqual(cellTypes);
  expect(sluice('merge', ...pair, '--out', out, '--cell-types', path).stderr).toContain('of your table');
  expect(doublePositives(read(readFileSync(out)))).toBe(0);
});

test('a folder is merged specimen by specimen, again over its own results, and past a bad file', () => {
  const own = writeTubes();
  const out = join(own, 'merged');
  expect(sluice('merge', own, '--out', out, '--by', 'op').status).toBe(0);
  expect(existsSync(join(out, '.._x.fcs'))).toBe(true);
  writeFileSync(join(own, 'a_tube2.fcs'), 'broken');
  expect(sluice('merge', own, '--out', out, '--pattern', '{specimen}_tube*')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('a_tube2.fcs'),
  });
  expect(readCsv(join(out, 'merges.csv')).map(({ specimen, tube }) => specimen + tube)).toEqual(['b1', 'b2']);
});

test.each([
  [[data, '--out', 'x.fcs'], 1, 'several specimens: a, b'],
  [[...pair, '--out', pair[0]], 2, 'is an input'],
  [[...pair, '--out', 'x.csv'], 2, 'X.fcs'],
  [[...pair, '--out', 'x.fcs', '--peaks', 'CD4=5:'], 2, 'both levels'],
  [[data, '--out', 'x', '--pattern', 'tube*'], 2, '{specimen}'],
])('case %# is refused with advice', (args, status, advice) => {
  expect(sluice('merge', ...args)).toMatchObject({ status, stderr: expect.stringContaining(advice) });
});
