// The samples are simulated.
import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { range } from 'd3-array';
import { expect, test } from 'vitest';
import { readCsv, sluice } from '../support/cli.ts';
import { scratch } from '../support/data.ts';
import { patient } from '../support/patients.ts';
import { fcsBytes } from '../support/samples.ts';

const folder = scratch();
const data = folder();
const abnormalIn = (seed) => 90 * (seed % 2);
for (const seed of range(12)) {
  writeFileSync(
    join(data, `p${seed}.fcs`),
    fcsBytes(patient('', seed, { abnormal: abnormalIn(seed), normal: 300 })),
  );
  const labels = [...Array(300).fill('ungated'), ...Array(abnormalIn(seed)).fill('Blasts')];
  writeFileSync(join(data, `p${seed}.labels.csv`), ['population', ...labels].join('\n'));
}
const classes = join(folder(), 'known.csv');
writeFileSync(
  classes,
  ['sample,class', ...range(12).map((seed) => `p${seed},${seed % 2 ? 'ill' : 'well'}`)].join('\n'),
);

test('a population gets its marker, a curve and plots, from the samples that have it and those that do not', () => {
  const out = folder();
  const { status, stdout } = sluice(
    'markers',
    data,
    '--population',
    'blasts',
    '--out',
    out,
    '--method',
    'hhsvm-path',
  );
  expect([status, stdout]).toEqual([0, expect.stringContaining('540 events against 3,600 others')]);
  expect(readCsv(join(out, 'markers.csv')).filter(({ chosen }) => chosen === '1')).toEqual([
    { marker: 'CD34', chosen: '1', percent_of_subsamples: '100', level: 'higher', where: '' },
  ]);
  expect(readCsv(join(out, 'accuracy.csv')).map((row) => [row.markers_kept, row.percent_right > 99])).toEqual(
    [
      ['1', true],
      ['2', true],
      ['3', true],
    ],
  );
  const [{ x, y, percent_purity: purity }] = readCsv(join(out, 'plots.csv'));
  expect([[x, y].includes('CD34'), purity > 98]).toEqual([true, true]);
});

test('a class is set against the other samples, and a refused run leaves no earlier tables', () => {
  const out = folder();
  const run = (name) => sluice('markers', data, '--classes', classes, '--class', name, '--out', out);
  expect(run('ILL').stdout).toMatch(/6 samples against 6 others\. .* (100|9\d)(\.\d)?% were placed right/);
  expect(readCsv(join(out, 'markers.csv'))[0].chosen).toBe('1');
  expect(run('other')).toMatchObject({ status: 1, stderr: expect.stringContaining('There are: ill') });
  expect(existsSync(join(out, 'markers.csv'))).toBe(false);
});

test('it takes a population or classes, and not both', () => {
  for (const flags of [[], ['--population', 'Blasts', '--classes', classes]])
    expect(sluice('markers', data, '--out', folder(), ...flags).status).toBe(2);
});
