import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { openCohort, run } from '../../../core/index.ts';
import { likelyRule, specimensBy } from '../../../core/operations/merge/specimens.ts';
import { scratch } from '../../support/data.ts';
import { startEngine } from '../../support/engine.ts';
import { fcsBytes } from '../../support/samples.ts';
import { tubeOf } from '../../support/tubes.ts';

const folder = scratch();

/** Each tube is of another panel than the one before it. */
function grouped(keywordsByName) {
  const tubes = Object.entries(keywordsByName).map(([name, keywords], index) => ({
    name,
    folder: 'monday',
    panel: String(index % 2),
    keywords: new Map(Object.entries(keywords)),
  }));
  const rule = likelyRule(tubes);
  return rule
    ? specimensBy(tubes, rule).specimens.map((each) => each.tubes.map(({ name }) => name).join())
    : [];
}

test.each([
  '$SRC',
  'PATIENT ID',
  'PATIENT_NAME',
  '&10PATIENT ID',
  'SAMPLE ID',
  '@SAMPLEID1',
  'CASE NUMBER',
  'MRN',
])('tubes that differ in %s are not joined by folder, name or another keyword', (keyword) => {
  for (const shared of [{}, { SPECIMEN: 'blood' }]) {
    const pair = (other) => ({
      x_tube1: { ...shared, [keyword]: 'p1' },
      x_tube2: { ...shared, [keyword]: other },
    });
    expect(grouped(pair('p2'))).toEqual([]);
    expect(grouped(pair(' P1'))).toEqual(['x_tube1,x_tube2']);
  }
});

test('a missing identifier and the number of a tube part nothing', () => {
  expect(grouped({ x_tube1: { $SRC: 'p1' }, x_tube2: { $SRC: 'NA' } })).toEqual(['x_tube1,x_tube2']);
  expect(grouped({ x_tube1: { $SMNO: '1' }, x_tube2: { $SMNO: '2' } })).toEqual(['x_tube1,x_tube2']);
  expect(grouped({ a: { $SMNO: '1' }, b: { $SMNO: '2' } })).toEqual([]);
});

test('one mislabelled tube costs only its own specimen', () => {
  const tubes = { a_t1: {}, a_t2: {}, b_t1: {}, b_t2: {}, c_t1: { MRN: '3' }, c_t2: { MRN: '4' } };
  expect(grouped(tubes)).toEqual(['a_t1,a_t2', 'b_t1,b_t2']);
});

test("two patients' tubes are merged only on the user's word, and are no case", async () => {
  const [data, out] = [folder(), folder()];
  ['CD4', 'CD8'].forEach((marker, index) => {
    const tube = tubeOf(marker, index + 1, { FL1: 'CD3', FL2: marker });
    const keywords = new Map([['PATIENT ID', `${index + 1}`]]);
    writeFileSync(join(data, `x_tube${index + 1}.fcs`), fcsBytes({ ...tube, keywords }));
  });
  const cohort = await openCohort([data]);
  const to = join(out, 'merged.fcs');
  const cause = 'PATIENT ID differs between them';
  await expect(run('merge', cohort, { to })).rejects.toThrow(cause);
  await expect(run('mergeSpecimens', cohort, {}, { out })).rejects.toThrow(cause);
  expect(existsSync(to)).toBe(false);

  const warnings = [];
  await run(
    'mergeSpecimens',
    cohort,
    { pattern: '{specimen}_tube*' },
    { out, warn: (text) => warnings.push(text) },
  );
  expect(existsSync(join(out, 'x.fcs'))).toBe(true);
  expect(warnings).toContainEqual(expect.stringContaining(cause));

  process.env.SLUICE_HOME = folder();
  const app = startEngine();
  await app.call('open', { paths: [data] });
  expect((await app.call('specimens', {})).specimens).toEqual([]);
});
