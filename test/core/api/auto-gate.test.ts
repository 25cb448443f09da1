import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeEach, expect, test, vi } from 'vitest';
import { versionId } from '../../../core/session/document.ts';
import { readCsv, sluice } from '../../support/cli.ts';
import { scratch } from '../../support/data.ts';
import { above, startEngine } from '../../support/engine.ts';
import { clusters, fcsBytes, sampleOf } from '../../support/samples.ts';

const folder = scratch();
beforeEach(() => void vi.stubEnv('SLUICE_HOME', folder()));

/** Simulated tubes with 500 positive events each, which drift further from tube to tube. */
function writeTubes(shifts) {
  const data = folder();
  shifts.forEach((shift, index) => {
    const [A, B] = clusters(
      [
        { centre: [300 + shift, 500], count: 1500 },
        { centre: [600 + shift, 500], count: 500 },
      ],
      index,
      35,
    ).points;
    writeFileSync(join(data, `tube${index}.fcs`), fcsBytes(sampleOf({ A, B })));
  });
  return data;
}

async function study() {
  const [app, data] = [startEngine(), writeTubes([0, 40, 80, 120])];
  await app.call('open', { paths: [data] });
  const gate = await app.addGate('Positive', null, above('A', 450));
  const samples = app.samples();
  await app.edit('setReferences', { samples: [samples[0]], reference: true });
  const autoGate = () => app.call('autoGate', { group: app.group() });
  return {
    app,
    data,
    gate,
    samples,
    autoGate,
    versionIn: (index) => app.document.versions[versionId(gate, samples[index])],
  };
}

test('every sample but the reference gets its own gate, as one step of undo', async () => {
  const { app, gate, samples, autoGate, versionIn } = await study();
  const before = app.document;
  expect(await app.countOf(samples[3], gate)).toBeGreaterThan(700);
  await autoGate();
  expect(await app.countOf(samples[3], gate)).toBeCloseTo(500, -1);
  expect([0, 1, 2, 3].map((index) => versionIn(index)?.origin)).toEqual([
    undefined,
    'learned',
    'learned',
    'learned',
  ]);
  await app.call('undo', {});
  expect(app.document).toEqual(before);
});

test('a tailored or accepted gate is never overwritten, and pinning takes back the rest', async () => {
  const { app, gate, samples, autoGate, versionIn } = await study();
  await autoGate();
  await app.edit('reshapeGate', { gate, sample: samples[1], shape: above('A', 1) });
  await app.edit('acceptGate', { gate, sample: samples[2] });
  const before = [1, 2, 3].map(versionIn);
  await app.edit('reshapeGate', { gate, shape: above('A', 480) });
  await autoGate();
  expect([1, 2].map(versionIn)).toEqual(before.slice(0, 2));
  expect(versionIn(3).shape).not.toEqual(before[2].shape);
  await app.edit('pinGate', { gate, pinned: true });
  await autoGate();
  expect([1, 2, 3].map(versionIn)).toEqual([...before.slice(0, 2), undefined]);
});

test('cancelling leaves nothing behind, and no edit slips in meanwhile', async () => {
  const { app, gate, autoGate, versionIn } = await study();
  const [before, history] = [app.document, app.history];
  const running = autoGate();
  while (!versionIn(1)) await new Promise(setImmediate);
  await expect(app.edit('deleteGate', { gate })).rejects.toThrow('under way');
  await app.call('cancel', {});
  await expect(running).rejects.toThrow('cancelled');
  expect([app.document, app.history]).toEqual([before, history]);
});

test("a saved model gates next week's folder, with the same counts in the app and on the command line", async () => {
  const { app, data } = await study();
  const [saved, trained, nextWeek] = [
    join(folder(), 'app.json'),
    join(folder(), 'cli.json'),
    writeTubes([110, -70]),
  ];
  await app.call('saveModel', { group: app.group(), path: saved });
  expect(sluice('train', join(data, 'tube0.fcs'), '--gates', app.path, '--out', trained).status).toBe(0);

  const later = startEngine();
  await later.call('open', { paths: [nextWeek] });
  for (let run = 0; run < 2; run++) await later.call('useModel', { group: later.group(), path: saved });
  const table = join(folder(), 'app.csv');
  await later.run('statistics', { group: later.group() }, { statistics: [] }, table);
  expect(readCsv(table).map(({ count }) => Math.round(count / 10))).toEqual([50, 50]);
  for (const gates of [
    ['--model', saved],
    ['--model', trained],
    ['--gates', later.path],
  ]) {
    const out = folder();
    sluice('gate', nextWeek, ...gates, '--out', out);
    expect(readCsv(join(out, 'statistics.csv'))).toEqual(readCsv(table));
  }
});

test('a model brings its compensation to a new group, and reports one that differs', async () => {
  const [{ app }, later, path] = [await study(), startEngine(), join(folder(), 'model.json')];
  await app.edit('setCompensation', { group: app.group(), compensation: 'none' });
  await app.call('saveModel', { group: app.group(), path });
  await later.call('open', { paths: [writeTubes([10])] });
  const use = async () => (await later.call('useModel', { group: later.group(), path })).notes;
  await use();
  expect(later.document.groups[later.group()].compensation).toBe('none');
  await later.edit('setCompensation', { group: later.group(), compensation: 'file' });
  expect(await use()).toEqual([expect.stringContaining('compensation differs')]);
});

test("methods are compared on the user's own references", async () => {
  const { app, gate, samples } = await study();
  await expect(app.run('evaluate', { referencesOf: app.group() }, { methods: ['transfer'] })).rejects.toThrow(
    'cannot leave 1 reference',
  );
  await app.edit('reshapeGate', { gate, sample: samples[3], shape: above('A', 570) });
  await app.edit('setReferences', { samples: [samples[3]], reference: true });
  const [template, transfer] = await Promise.all(
    ['template', 'transfer'].map((method) =>
      app.run('evaluate', { referencesOf: app.group() }, { methods: [method] }),
    ),
  );
  expect(template.methods[0].f1).toBeLessThan(0.9);
  expect(transfer.methods[0].f1).toBeGreaterThan(0.99);
});

test('a saved model is not fitted to a sample whose marker has moved to another detector', async () => {
  const [A, B] = clusters(
    [
      { centre: [300, 500], count: 1500 },
      { centre: [600, 500], count: 500 },
    ],
    1,
    35,
  ).points;
  const [app, later] = [startEngine(), startEngine()];
  const [first, moved, path] = ['first.fcs', 'moved.fcs', 'model.json'].map((name) => join(folder(), name));
  writeFileSync(first, fcsBytes(sampleOf({ A, B }, { channels: { A: { label: 'CD3' } } })));
  writeFileSync(moved, fcsBytes(sampleOf({ A: B, B: A }, { channels: { B: { label: 'CD3' } } })));
  await app.call('open', { paths: [first] });
  await app.addGate('Positive', null, above('A', 450));
  await app.edit('setReferences', { samples: app.samples(), reference: true });
  await app.call('saveModel', { group: app.group(), path });
  await later.call('open', { paths: [moved] });
  const before = later.document;
  await expect(later.call('useModel', { group: later.group(), path })).rejects.toThrow('CD3 is not in A');
  expect(later.document).toEqual(before);
});
