// Discovery in a session and on the command line. The samples are simulated.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { mean, range, rollup } from 'd3-array';
import { beforeEach, expect, test, vi } from 'vitest';
import { inOrder } from '../../../core/session/document.ts';
import { readCsv, sluice } from '../../support/cli.ts';
import { scratch } from '../../support/data.ts';
import { above, startEngine } from '../../support/engine.ts';
import { clusters, fcsBytes, sampleOf } from '../../support/samples.ts';

const folder = scratch();
beforeEach(() => void vi.stubEnv('SLUICE_HOME', folder()));

const SIZES = [
  [900, 500, 200],
  [700, 600, 400],
];
const data = folder();
SIZES.forEach((sizes, index) => {
  const centres = [
    [250, 250],
    [700, 250],
    [700, 1000],
  ];
  const [CD3, CD4] = clusters(
    centres.map((centre, k) => ({ centre, count: sizes[k] })),
    index,
    40,
  ).points;
  const sample = sampleOf({ CD3, CD4: CD4.map((value) => Math.min(1023, value)), Time: range(CD3.length) });
  writeFileSync(join(data, `tube${index}.fcs`), fcsBytes(sample));
});
const first = join(data, 'tube0.fcs');

async function discovered(options = async () => ({})) {
  const app = startEngine();
  await app.call('open', { paths: [data] });
  const [samples, group] = [app.samples(), app.group()];
  const { samples: chosen = samples, ...input } = await options(app);
  await app.run('discover', { samples: chosen }, input);
  const shown = async (sample = samples[0]) => (await app.call('clusters', { sample })).clusters;
  const counts = async (sample) => (await shown(sample)).map(({ count }) => count);
  return { app, samples, group, shown, counts };
}

test("the app's clusters are the command line's", async () => {
  const { app, samples, counts } = await discovered();
  expect([await counts(samples[0]), await counts(samples[1])]).toEqual(SIZES);
  const out = folder();
  await app.run('countClusters', { samples }, {}, join(out, 'app.csv'));
  expect(sluice('cluster', data, '--out', out).status).toBe(0);
  expect(readCsv(join(out, 'app.csv'))).toEqual(readCsv(join(out, 'summary.csv')));
  const column = readCsv(join(out, 'tube1.clusters.csv'));
  expect([
    ...rollup(
      column,
      ({ length }) => length,
      ({ cluster }) => cluster,
    ).values(),
  ]).toEqual(SIZES[1]);
});

test('clusters are merged, split and renamed, and each step is undone', async () => {
  const { app, group, shown, counts } = await discovered();
  await app.edit('renameCluster', { group, component: 2, name: 'Helpers' });
  await app.edit('mergeClusters', { group, components: [1, 2] });
  expect(await counts()).toEqual([700, 900]);
  await app.edit('splitCluster', { group, component: 1 });
  expect((await shown()).map(({ name }) => name)).toEqual(['CD3− CD4−', 'CD3+ CD4−', 'Helpers']);
  await expect(app.edit('splitCluster', { group, component: 2 })).rejects.toThrow('Helpers shows no parts');
  await app.edit('countClusters', { group, count: 1 });
  expect(await counts()).toEqual([1600]);
  for (const _ of range(5)) await app.call('undo', {});
  expect([app.document.discoveries, app.document.models]).toEqual([{}, {}]);
});

test('kept clusters are populations: gated further, counted in a batch, and taught', async () => {
  const { app, group, samples } = await discovered();
  await app.edit('keepClusters', { group, components: [1, 2] });
  const [killers, helpers] = inOrder(app.document.gates).map(({ id }) => id);
  const bright = await app.addGate('Bright', helpers, above('CD3', 700));
  await app.run('discover', { samples: [samples[0]] }, { population: killers });
  const countsIn = (sample) => Promise.all([killers, helpers, bright].map((id) => app.countOf(sample, id)));
  expect(await countsIn(samples[1])).toEqual([600, 400, expect.closeTo(200, -1.7)]);

  const out = folder();
  expect(sluice('gate', data, '--gates', app.path, '--out', out).status).toBe(0);
  const batch = readCsv(join(out, 'statistics.csv')).map(({ count }) => Number(count));
  expect(batch).toEqual([...(await countsIn(samples[0])), ...(await countsIn(samples[1]))]);

  await app.edit('setReferences', { samples: [samples[0]], reference: true });
  await app.call('autoGate', { group });
  expect(Object.values(app.document.versions).map(({ origin }) => origin)).toEqual(range(3).fill('learned'));
  expect((await countsIn(samples[1])).slice(0, 2)).toEqual([600, 400]);
});

test('a discovery inside a gate follows it, and goes with it', async () => {
  let gate;
  const { app, counts } = await discovered(async (engine) => ({
    population: (gate = await engine.addGate('T', null, above('CD3', 500))),
  }));
  expect(await counts()).toEqual([500, 200]);
  await app.edit('reshapeGate', { gate, shape: above('CD3', 1e4) });
  expect(await counts()).toEqual([0, 0]);
  await app.edit('deleteGate', { gate });
  expect([app.document.discoveries, app.document.models]).toEqual([{}, {}]);
});

test('a cancelled or refused discovery leaves the last one', async () => {
  const { app, samples } = await discovered();
  const before = app.document;
  const pending = app.run('discover', { samples: [samples[1]] }, { population: null });
  await vi.waitUntil(() => app.progress, { interval: 1 });
  await Promise.all([app.call('cancel', {}), expect(pending).rejects.toThrow('cancelled')]);
  await expect(app.run('discover', { samples }, { population: null, channels: ['CD9'] })).rejects.toThrow(
    'no channel "CD9"',
  );
  expect(app.document).toEqual(before);
});

test('the map keeps clusters apart', async () => {
  const { app, samples } = await discovered(async (engine) => ({ samples: engine.samples().slice(0, 1) }));
  const { places, components } = await app.run('embed', { samples: samples.slice(0, 1) });
  const distance = (a, b) => Math.hypot(places[a][0] - places[b][0], places[a][1] - places[b][1]);
  const nearest = (a) =>
    range(places.length).reduce(
      (best, b) => (b !== a && distance(a, b) < distance(a, best) ? b : best),
      a ? 0 : 1,
    );
  expect(
    mean(range(200), (event) => Number(components[nearest(event)] === components[event])),
  ).toBeGreaterThan(0.98);
});

test("--k and --scale linear give components in the file's units, on any number of threads", () => {
  const [one, two] = [1, 2].map((threads) => {
    const out = folder();
    const flags = ['--k', '3', '--scale', 'linear', '--censor', 'cd4=:1023', '--threads', String(threads)];
    expect(sluice('cluster', first, '--out', out, ...flags).stderr).toContain('CD4 is censored above 1023');
    return ['model.json', 'clusters.csv'].map((name) => readFileSync(join(out, name), 'utf8'));
  });
  expect(one).toEqual(two);
  expect(JSON.parse(one[0]).components[2]).toMatchObject({
    weight: expect.closeTo(0.125, 3),
    observedWeight: expect.closeTo(0.125, 3),
    mean: [expect.closeTo(700, -1.2), expect.closeTo(1000, -1.2)],
  });
  expect(one[1].split('\n')).toHaveLength(1602);
});

test.each([
  [['--censor', 'CD4=5'], 'CHANNEL=LOW:HIGH'],
  [['--truncate', 'CD4=9:1'], 'below the high'],
  [['--method', 'svm'], 'censored-em, em'],
  [['--gates', 'gates.xml'], 'needs --population'],
])('%j is wrong usage', (flags, advice) => {
  expect(sluice('cluster', first, '--out', folder(), ...flags)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(advice),
  });
});
