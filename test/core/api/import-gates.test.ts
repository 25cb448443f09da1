import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { inOrder } from '../../../core/session/document.ts';
import { cytobankXml } from '../../support/cytobank-builder.ts';
import { dataPath, lacks, scratch } from '../../support/data.ts';
import { above, startEngine, writeTube } from '../../support/engine.ts';
import { fcsBytes, sampleOf } from '../../support/samples.ts';

const folder = scratch();

async function opened(...paths) {
  process.env.SLUICE_HOME = folder();
  const app = startEngine();
  await app.call('open', { paths });
  return app;
}

function written(name, content) {
  const path = join(folder(), name);
  writeFileSync(path, content);
  return path;
}

const importInto = (app, path) => app.call('importGates', { group: app.group(), path });
const lastGate = (app) => inOrder(app.document.gates).at(-1);

describe('Gating-ML with a matrix', () => {
  const matrix = {
    fluorochromes: ['A', 'B'],
    detectors: ['A', 'B'],
    matrix: [
      [1, 0],
      [5, 1],
    ],
  };

  async function exported() {
    const app = await opened(writeTube(folder(), 'one'));
    await app.edit('setCompensation', { group: app.group(), compensation: matrix });
    const gate = await app.addGate('High', null, above('A', 50));
    const path = join(folder(), 'gates.xml');
    await app.call('exportGates', { sample: app.samples()[0], path });
    return { app, path, count: await app.countOf(app.samples()[0], gate) };
  }

  test("gives a new session's group the matrix, which Off switches off", async () => {
    const { path, count } = await exported();
    const app = await opened(writeTube(folder(), 'one'));
    await importInto(app, path);
    const [sample] = app.samples();
    expect(app.document.groups[app.group()].compensation).toEqual(matrix);
    expect(app.document.groups[app.group()].matrices).toEqual({});
    expect(lastGate(app).shape).toEqual(above('A', 50));
    expect([count, await app.countOf(sample, lastGate(app).id)]).toEqual([28, 28]);
    await app.edit('setCompensation', { group: app.group(), compensation: 'none' });
    expect(await app.countOf(sample, lastGate(app).id)).toBe(50);
  });

  test("uses the group's matrix if that is the same", async () => {
    const { app, path } = await exported();
    expect((await importInto(app, path)).notes).toEqual([]);
    expect(lastGate(app).shape).toEqual(above('A', 50));
  });

  test('changes no count of the gates that are there, and says that it keeps its matrix', async () => {
    const { path } = await exported();
    const app = await opened(writeTube(folder(), 'one'));
    await app.addGate('Mine', null, above('A', 50));
    expect((await importInto(app, path)).notes).toEqual([expect.stringContaining('keep their own')]);
    expect(Object.values((await app.call('counts', { sample: app.samples()[0] })).counts)).toEqual([50, 28]);
  });
});

test("Cytobank's per-file gates become the samples' own", async () => {
  const data = folder();
  const app = await opened(writeTube(data, 'a'), writeTube(data, 'b'));
  const { notes } = await importInto(
    app,
    written('g.xml', cytobankXml('A', 50, { 'b.fcs': 90, 'c.fcs': 1 })),
  );
  expect(notes).toEqual([expect.stringContaining('c.fcs')]);
  expect(inOrder(app.document.gates).map(({ name }) => name)).toEqual(['T cells (gate)', 'T cells']);
  expect(await Promise.all(app.samples().map((id) => app.countOf(id, lastGate(app).id)))).toEqual([50, 10]);
});

test('what was left out stays out of a gate that is drawn, pasted, moved or imported onto all events', async () => {
  const ticks = Array.from({ length: 100 }, (_, tick) => tick);
  const app = await opened(written('run.fcs', fcsBytes(sampleOf({ Time: ticks, A: ticks }))));
  const [sample] = app.samples();
  await app.edit('leaveOutTimes', { sample, stretches: [{ from: 60, to: 80 }] });
  const drawn = await app.addGate('Drawn', null, above('A', 50));
  await app.edit('copyGate', { gate: drawn, group: app.group(), parent: null });
  await app.edit('moveGate', { gate: await app.addGate('Moved', drawn, above('A', 40)), parent: null });
  await importInto(app, written('g.xml', cytobankXml('A', 30)));
  const { counts } = await app.call('counts', { sample });
  expect(inOrder(app.document.gates).map(({ id }) => counts[id])).toEqual([80, 30, 30, 40, 50, 50]);
});

test("one sample's time gate is not given to many in silence", async () => {
  const run = (name, A) => written(name, fcsBytes(sampleOf({ Time: [1, 2, 3], A })));
  const app = await opened(run('a.fcs', [1, 2, 3]), run('b.fcs', [4, 5, 6]));
  const [sample] = app.samples();
  const path = join(folder(), 'gates.xml');
  await app.edit('leaveOutTimes', { sample, stretches: [{ from: 1, to: 2 }] });
  await app.call('exportGates', { sample, path });
  expect((await importInto(app, path)).notes).toEqual([expect.stringContaining('out of every sample')]);
});

test.skipIf(lacks('flowjo'))("FlowJo's quadrants move as one (needs the flowjo data)", async () => {
  const app = await opened(dataPath('flowjo', 'diamond', 'simple_diamond_example_quad_gate.wsp'));
  const [sample] = app.samples();
  const [{ id, shape }, another] = inOrder(app.document.gates);
  const countsOf = async () => (await app.call('counts', { sample })).counts;
  expect(another).toBeUndefined();
  expect(await countsOf()).toEqual(app.document.samples[sample].importedCounts);
  const dividers = shape.dividers.map(([cut]) => [cut * 0.8]);
  await app.edit('reshapeGate', { gate: id, shape: { ...shape, dividers } });
  const moved = Object.values(await countsOf());
  expect(moved[1]).toBeGreaterThan(60_000);
  expect(moved.reduce((sum, count) => sum + count)).toBe(200_000);
});
