// Populations that a model of events makes, in a session. The cohort is simulated.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeEach, expect, test, vi } from 'vitest';
import { gatesFor, inOrder, versionId } from '../../../core/session/document.ts';
import { readCsv, sluice } from '../../support/cli.ts';
import { scratch } from '../../support/data.ts';
import { above, startEngine } from '../../support/engine.ts';
import { clusters, fcsBytes, mixed, sampleOf } from '../../support/samples.ts';

const folder = scratch();
beforeEach(() => void vi.stubEnv('SLUICE_HOME', folder()));

const NAMES = ['ungated', 'Helper', 'Killer'];
const tubes = [0, 1, 2].map((index) =>
  mixed(
    clusters(
      [
        { centre: [300 + 20 * index, 300, 500], count: 1200 },
        { centre: [500 + 20 * index, 300, 500], count: 500 },
        { centre: [300 + 20 * index, 700, 500], count: 300 },
      ],
      index,
      45,
    ),
  ),
);
const data = folder();
tubes.forEach(({ points: [A, B, C], labels }, index) => {
  writeFileSync(join(data, `tube${index}.fcs`), fcsBytes(sampleOf({ A, B, C })));
  const rows = Array.from(labels, (label) => NAMES[label]);
  writeFileSync(join(data, `tube${index}.labels.csv`), ['population', ...rows].join('\n'));
});
const model = join(folder(), 'model.json');
sluice('train', join(data, 'tube0.fcs'), '--out', model);

function batchCounts(...flags) {
  const out = folder();
  expect(sluice('gate', data, '--out', out, ...flags).status).toBe(0);
  return readCsv(join(out, 'statistics.csv')).map(({ sample, path, count }) => [sample, path, Number(count)]);
}

async function study(start = (app) => app.call('useModel', { group: app.group(), path: model })) {
  const app = startEngine();
  await app.call('open', { paths: [data] });
  await start(app);
  const [helper, killer] = inOrder(app.document.gates).map(({ id }) => id);
  const shapeIn = (sample) => gatesFor(app.document, sample).find(({ id }) => id === helper).shape;
  const correct = (sample, change) =>
    app.edit('reshapeGate', { gate: helper, sample, shape: { ...shapeIn(sample), ...change } });
  async function table() {
    const { samples } = await app.run('statistics', { group: app.group() });
    return samples.flatMap(({ rows }) => rows).map(({ sample, path, count }) => [sample, path, count]);
  }
  return { app, helper, killer, samples: app.samples(), shapeIn, correct, table };
}

const lasso = (inside, [left, right], [bottom, top]) => ({
  inside,
  outline: {
    kind: 'polygon',
    dimensions: ['A', 'B'].map((source) => ({ source, compensation: 'FCS' })),
    vertices: [
      [left, bottom],
      [right, bottom],
      [right, top],
      [left, top],
    ],
  },
});

test("a model of events gives the command line's counts and a review of each, as one step", async () => {
  const { app, helper, samples, table, shapeIn } = await study();
  const counts = await table();
  expect(counts).toEqual(batchCounts('--model', model));
  expect(await app.countOf(samples[2], helper)).toBe(counts[4][2]);
  expect(Math.abs(counts[4][2] - 500)).toBeLessThan(25);
  expect(
    app.document.versions[versionId(helper, samples[2])].review.populations[0].confidence,
  ).toBeGreaterThan(0.8);
  expect(shapeIn(samples[0]).dimensions.map(({ source }) => source)).toEqual(['A', 'B']);
  await app.call('undo', {});
  expect([app.document.gates, app.document.versions, app.document.models]).toEqual([{}, {}, {}]);
});

test('label files beside the references give the same as a model trained on them', async () => {
  const { table } = await study(async (app) => {
    await app.edit('setReferences', { samples: [app.samples()[0]], reference: true });
    await app.call('learnEvents', { from: 'labels', group: app.group() });
  });
  expect(await table()).toEqual(batchCounts('--model', model));
});

test('a looser threshold only ever adds events', async () => {
  const { app, helper, samples, shapeIn } = await study();
  const counts = [];
  for (const threshold of [4, 2, 0, -2, -4]) {
    const draft = { gate: { id: helper, shape: { ...shapeIn(samples[1]), threshold } } };
    counts.push(await app.countOf(samples[1], helper, draft));
  }
  expect(counts.slice(1).every((count, step) => count > counts[step])).toBe(true);
});

test('lassos overrule the model, the last one first, in one sample and on the command line too', async () => {
  const { app, helper, samples, correct, table } = await study();
  const other = await app.countOf(samples[2], helper);
  await correct(samples[1], {
    corrections: [lasso(false, [-1e4, 1e4], [-1e4, 1e4]), lasso(true, [250, 400], [600, 720])],
  });
  const [A, B] = tubes[1].points;
  const lassoed = A.filter((a, event) => a >= 250 && a <= 400 && B[event] >= 600 && B[event] <= 720);
  expect(await app.countOf(samples[1], helper)).toBe(lassoed.length);
  expect(await app.countOf(samples[2], helper)).toBe(other);
  expect(batchCounts('--gates', app.path)).toEqual(await table());
});

test('a correction becomes a reference, the rest follow it, and so does a saved model', async () => {
  const { app, helper, samples, correct, table } = await study();
  const child = await app.addGate('Bright', helper, above('C', 500));
  await correct(samples[1], { corrections: [lasso(true, [0, 1000], [500, 1000])] });
  const corrected = await app.countOf(samples[1], helper);
  await app.edit('setReferences', { samples: [samples[1]], reference: true });
  await app.call('autoGate', { group: app.group() });
  expect(await app.countOf(samples[1], helper)).toBe(corrected);
  expect(Math.abs((await app.countOf(samples[2], helper)) - 800)).toBeLessThan(30);
  expect(Math.abs((await app.countOf(samples[2], child)) - 400)).toBeLessThan(50);

  const saved = join(folder(), 'again.json');
  await app.call('saveModel', { group: app.group(), path: saved });
  const ofLast = (rows) => rows.filter(([sample]) => sample === 'tube2');
  expect(ofLast(batchCounts('--model', saved))).toEqual(ofLast(await table()));
});

test('a model leaves the session with its last gate, and comes back with it', async () => {
  const { app, helper, killer, samples } = await study();
  const count = await app.countOf(samples[1], killer);
  for (const gate of [helper, killer]) await app.edit('deleteGate', { gate });
  expect(app.document.models).toEqual({});
  await app.call('undo', {});
  expect(await app.countOf(samples[1], killer)).toBe(count);
});

test('Gating-ML is refused, with the name of the gate that it cannot hold', async () => {
  const { app, samples } = await study();
  await expect(
    app.call('exportGates', { sample: samples[0], path: join(folder(), 'gates.xml') }),
  ).rejects.toThrow(/"Helper": it comes from a model/);
});
