// A simulated run in which a tenth of the events came during a clog, and are dim.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { applyTree } from '../../../core/cytometry/gates/membership.ts';
import { leftOutBy, timeGate } from '../../../core/gating/time-gate.ts';
import { readCsv, sluice } from '../../support/cli.ts';
import { CLOG, writeRun } from '../../support/clogged-run.ts';
import { scratch } from '../../support/data.ts';
import { above, startEngine } from '../../support/engine.ts';
import { flagsOf, sampleOf } from '../../support/samples.ts';

const folder = scratch();

test('a time gate leaves out exactly its stretches, and reads back as them', () => {
  const times = Array.from({ length: 41 }, (_, tick) => (tick - 5) / 10);
  const sample = sampleOf({ Time: times, A: times.map((time) => 1e6 * (time - 1)) });
  const stretch = fc
    .tuple(fc.constantFrom(...times), fc.constantFrom(...times))
    .map(([from, to]) => ({ from, to }));
  fc.assert(
    fc.property(fc.array(stretch, { maxLength: 5 }), (stretches) => {
      const shape = timeGate('Time', 'A', stretches);
      const kept = applyTree(sample, { gates: [{ id: 'a', name: 'a', parent: null, shape }], matrices: {} });
      expect(flagsOf(kept.get('a'), 41)).toEqual(
        times.map((time) => Number(!stretches.some(({ from, to }) => time >= from && time < to))),
      );
      expect(timeGate('Time', 'A', leftOutBy(shape))).toEqual(shape);
    }),
  );
});

test('a clog is warned of, lowers confidence and counts until it is left out', async () => {
  process.env.SLUICE_HOME = folder();
  const data = folder();
  writeRun(data, 'a_steady', 1);
  writeRun(data, 'b_clogged', 2, { clogged: true });
  const app = startEngine();
  await app.call('open', { paths: [data] });
  const [[steady, clogged], group] = [app.samples(), app.group()];
  expect([steady, clogged].map((id) => app.document.files[id].warnings)).toEqual([
    [],
    [expect.stringContaining('unsteady')],
  ]);

  const gate = await app.addGate('Cells', null, above('FSC-A', 100));
  await app.edit('setReferences', { samples: [steady], reference: true });
  const review = async () => {
    await app.call('autoGate', { group });
    return app.document.versions[`${gate}:${clogged}`].review.populations[0];
  };
  const before = await review();
  expect(before.reasons).toContain('unsteady acquisition');
  expect(before.confidence).toBeLessThanOrEqual(0.91);
  expect(await app.countOf(clogged, gate)).toBe(20_000);

  await app.run('leaveOutSuspects', { group });
  const [{ flagged, leftOutEvents }] = (await app.run('quality', { samples: [clogged] })).rows;
  expect(leftOutEvents).toBe(flagged);
  expect([await app.countOf(steady, gate), await app.countOf(clogged, gate)]).toEqual([
    20_000,
    20_000 - flagged,
  ]);
  const after = await review();
  expect(after.reasons).not.toContain('unsteady acquisition');
  expect(after.confidence).toBeGreaterThan(before.confidence);

  const [xml, out] = [join(data, 'gates.xml'), folder()];
  await app.call('exportGates', { sample: clogged, path: xml });
  sluice('gate', join(data, 'b_clogged.fcs'), '--gates', xml, '--out', out);
  expect(readCsv(join(out, 'statistics.csv')).at(-1)).toMatchObject({
    path: 'Steady/Cells',
    count: `${20_000 - flagged}`,
  });
  expect(readCsv(join(out, 'quality.csv'))).toMatchObject([{ suspect_events: `${flagged}` }]);

  await app.addGate('Bright', gate, above('FSC-A', 600));
  await app.call('exportGates', { sample: clogged, path: xml });
  for (const method of ['transfer', 'pooled-linear']) {
    sluice(
      'train',
      join(data, 'b_clogged.fcs'),
      '--gates',
      xml,
      '--method',
      method,
      '--out',
      join(out, 'model.json'),
    );
    sluice('gate', join(data, 'a_steady.fcs'), '--model', join(out, 'model.json'), '--out', out);
    expect(
      readCsv(join(out, 'statistics.csv'))[0],
      "a reference's clog is not cut from other samples",
    ).toMatchObject({ sample: 'a_steady', path: 'Steady', count: '20000' });
  }
});

test('the command flags the events of a clog, says when it goes by order, and passes over a broken file', () => {
  const [data, out] = [folder(), folder()];
  writeRun(data, 'clogged', 2, { clogged: true });
  writeRun(data, 'timeless', 3, { clogged: true, timed: false });
  writeFileSync(join(data, 'broken.fcs'), 'FCS3.1');
  expect(sluice('quality', data, '--out', out).status).toBe(1);
  expect(readCsv(join(out, 'quality.csv'))).toMatchObject([
    { sample: 'clogged', axis: 'Time', stretches: '1' },
    { sample: 'timeless', axis: 'event order', stretches: '1' },
  ]);
  for (const name of ['clogged', 'timeless']) {
    const keep = readCsv(join(out, `${name}.quality.csv`)).map((row) => row.keep);
    const dropped = (part) => part.filter((flag) => flag === '0').length;
    expect(keep).toHaveLength(20_000);
    expect(dropped(keep.slice(...CLOG))).toBeGreaterThan(1800);
    expect(dropped(keep) - dropped(keep.slice(...CLOG))).toBeLessThan(400);
  }
});

test('a method learns from marks as a spreadsheet saves them', () => {
  const [data, out] = [folder(), folder()];
  for (const seed of [1, 2]) writeRun(data, `run${seed}`, seed, { clogged: true });
  writeFileSync(join(data, 'marks.csv'), '\uFEFFMy marks\r\nSample;From;To\r\nRUN1.fcs;8000,5;14000,5\r\n');
  const learn = (...flags) => sluice('quality', data, '--method', 'struct-rmm', '--out', out, ...flags);
  expect(learn().status).toBe(2);
  expect(learn('--marks', join(data, 'marks.csv')).status).toBe(0);
  expect(Math.abs(readCsv(join(out, 'quality.csv'))[1].suspect_events - 2000)).toBeLessThan(400);
});
