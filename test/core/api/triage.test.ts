import { appendFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratch } from '../../support/data.ts';
import { above, startEngine } from '../../support/engine.ts';
import { patient } from '../../support/patients.ts';
import { fcsBytes } from '../../support/samples.ts';

const folder = scratch();

test('scores are one edit, order the worklist, and are dropped from it when their basis changes', async () => {
  const data = folder();
  process.env.SLUICE_HOME = folder();
  [0, 60, 0, 70, 0, 80, 0, 120, 0].forEach((abnormal, seed) =>
    writeFileSync(join(data, `p${seed}.fcs`), fcsBytes(patient('', seed, { abnormal, normal: 300 }))),
  );
  const app = startEngine();
  await app.call('open', { paths: [data] });
  const [ids, group] = [app.samples(), app.group()];
  const gate = await app.addGate('Blasts', null, above('CD34', 450));
  const setDetail = (place, name, value) =>
    app.edit('setDetails', { details: [[ids[place], [[name, value]]]] });
  for (let place = 0; place < 6; place++) await setDetail(place, 'Class', place % 2 ? 'urgent' : 'normal');
  appendFileSync(join(data, 'p8.fcs'), 'changed');
  await app.run(
    'triage',
    { group },
    {
      detail: 'Class',
      order: ['urgent', 'normal'],
      byGates: true,
      features: 'screened',
      method: 'hierarchical-np',
    },
  );
  expect(app.document.triages[group]).toMatchObject({
    unscored: 1,
    notes: [expect.stringMatching(/^p8: .*p8\.fcs: the file has changed/)],
  });

  const listed = () => app.call('worklist', { byTriage: true });
  const [unscored, first] = await listed();
  expect([unscored.name, unscored.score, first.name, first.score > 0.5]).toEqual([
    'p8',
    undefined,
    'p7',
    true,
  ]);
  await setDetail(0, 'Ward', 'East');
  expect(await app.call('staleTriages', {})).toEqual([]);
  await app.call('undo', {});
  for (const change of [
    () => app.edit('reshapeGate', { gate, shape: above('CD34', 400), sample: ids[2] }),
    () => app.edit('setCompensation', { group, compensation: 'none' }),
    () => setDetail(6, 'Class', 'normal'),
  ]) {
    await change();
    expect(await app.call('staleTriages', {})).toEqual([group]);
    expect((await listed()).filter(({ score }) => score !== undefined)).toEqual([]);
    await app.call('undo', {});
    expect(await app.call('staleTriages', {})).toEqual([]);
  }
  await app.call('undo', {});
  expect(app.document.triages).toEqual({});
});
