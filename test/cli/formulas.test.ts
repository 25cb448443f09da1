import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import readWorkbook from 'read-excel-file/node';
import { expect, test } from 'vitest';
import { readCsv, sluice } from '../support/cli.ts';
import { scratch } from '../support/data.ts';
import { above, startEngine } from '../support/engine.ts';
import { patient } from '../support/patients.ts';
import { fcsBytes } from '../support/samples.ts';

const folder = scratch();

test('a sample named =1+1 is text in every table', async () => {
  const [data, out] = [folder(), folder()];
  const [tube, other, broken] = ['=1+1', 'other', '=2+2'].map((name) => join(data, `${name}.fcs`));
  [tube, other].forEach((path, seed) => writeFileSync(path, fcsBytes(patient('', seed, { normal: 600 }))));
  process.env.SLUICE_HOME = folder();
  const app = startEngine();
  await app.call('open', { paths: [data] });
  await app.addGate('High', null, above('CD45', 400));
  await app.edit('commentOnCase', { id: (await app.call('worklist', {}))[0].id, text: '=1+1' });
  for (const ending of ['csv', 'xlsx']) {
    await app.run('statistics', { group: app.group() }, { statistics: [] }, join(out, `app.${ending}`));
    await app.call('exportAudit', { path: join(out, `audit.${ending}`) });
  }
  writeFileSync(broken, 'FCS3.0');
  sluice('gate', data, '--gates', app.path, '--out', join(out, 'gate'));
  sluice('cluster', tube, other, '--k', '2', '--out', join(out, 'cluster'));
  sluice('rank', tube, '--unlike', other, '--out', join(out, 'rank'));

  const tables = readdirSync(out, { recursive: true }).filter((name) => name.endsWith('.csv'));
  const cellsOf = (name) => readCsv(join(out, name)).flatMap(Object.values);
  expect(tables.flatMap(cellsOf).filter((cell) => cell.startsWith('='))).toEqual([]);
  expect(tables.filter((name) => cellsOf(name).includes("'=1+1")).sort()).toEqual([
    'app.csv',
    join('cluster', 'summary.csv'),
    join('gate', 'quality.csv'),
    join('gate', 'statistics.csv'),
    join('rank', 'burden.csv'),
  ]);
  // A formula would be read as its value.
  expect((await readWorkbook(join(out, 'app.xlsx')))[0].data.flat()).toContain('=1+1');
});
