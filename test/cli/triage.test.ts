import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readCsv, sluice } from '../support/cli.ts';
import { dataPath, lacks, scratch } from '../support/data.ts';
import { patient } from '../support/patients.ts';
import { fcsBytes } from '../support/samples.ts';

const folder = scratch();

/** Tubes p0 to p9, of which the odd ones have abnormal cells. */
function cohort(table) {
  const [data, out] = [folder(), folder()];
  for (let seed = 0; seed < 10; seed++)
    writeFileSync(
      join(data, `p${seed}.fcs`),
      fcsBytes(patient('', seed, { abnormal: 90 * (seed % 2), normal: 300 })),
    );
  const classes = join(data, 'known.csv');
  writeFileSync(classes, table);
  return {
    data,
    out,
    classes,
    run: (...more) => sluice('triage', data, '--classes', classes, '--out', out, '--clusters', '3', ...more),
  };
}
const TABLE =
  'Known cases\n\nClass;Sample\nnormal;P0.FCS\nblasts;p1\nNormal;p2\nblasts;p3\nnormal;p4\nblasts;p5\nnormal;p6\nblasts;p7\n;p8\nnormal;p77\n';

test('the samples without a class are scored, and a bad file stops no other', () => {
  const { data, out, run } = cohort(TABLE);
  writeFileSync(join(data, 'broken.fcs'), 'no events here');
  const { status, stdout, stderr } = run();
  expect(status).toBe(1);
  expect(stderr).toMatch(/error: .*broken\.fcs/);
  expect(stderr).toContain('1 row matched no sample here: "p77"');
  expect(stderr).toContain('blasts was taken as the most severe class');
  expect(stdout).toMatch(/Given their known class +8 of 8 +67 to 100%/);
  expect(stdout).toContain('no diagnosis');
  const rows = readCsv(join(out, 'triage.csv'));
  expect(Object.keys(rows[0]).slice(0, 3)).toEqual(['sample', 'class', 'score']);
  expect(rows.map((row) => [row.sample, row.class, row.score > 0.5])).toEqual([
    ['p9', 'blasts', true],
    ['p8', 'Normal', false],
  ]);
  expect(readCsv(join(out, 'held-out.csv'))).toHaveLength(8);
  expect(readCsv(join(out, 'drivers.csv'))).toContainEqual(
    expect.objectContaining({
      sample: 'p9',
      population: expect.stringContaining('CD34 hi'),
      feature: 'frequency',
      value: '23.0769',
    }),
  );
});

test('a stray full stop after a class changes no score', () => {
  const [clean, typed] = [TABLE, TABLE.replace('blasts;p1', 'blasts.;p1').replace(';p8', 'Unknown.;p8')].map(
    (table) => {
      const { out, run } = cohort(table);
      run();
      return readCsv(join(out, 'triage.csv'));
    },
  );
  expect([typed.length, typed]).toEqual([2, clean]);
});

test('the order sets which end is severe, and a refused run leaves no earlier scores', () => {
  const { out, classes, run } = cohort(TABLE);
  const { status, stdout } = run('--order', 'normal,blasts', '--method', 'hierarchical-np');
  expect([status, stdout]).toEqual([0, expect.stringContaining('takes 118 of them, and the cohort has 4')]);
  expect(readCsv(join(out, 'triage.csv')).map(({ sample }) => sample)).toEqual(['p8', 'p9']);
  writeFileSync(classes, `${TABLE}blasts;p0\n`);
  expect(run()).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('"p0" has two rows that disagree'),
  });
  expect(existsSync(join(out, 'triage.csv'))).toBe(false);
});

test.skipIf(lacks('cohorts/aml-triage'))('aml-triage: at least 19 of 20 subjects, each left out', () => {
  const [data, out] = [dataPath('cohorts/aml-triage'), folder()];
  expect(sluice('triage', data, '--classes', join(data, 'samples.csv'), '--out', out).status).toBe(0);
  const rows = readCsv(join(out, 'held-out.csv'));
  expect(rows).toHaveLength(20);
  expect(rows.filter((row) => row.class === row.known_class).length).toBeGreaterThanOrEqual(19);
});
