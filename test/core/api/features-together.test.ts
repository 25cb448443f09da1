// Where two features meet. The samples are made up.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeEach, expect, test } from 'vitest';
import { readGates, readRecipe, runBatch } from '../../../core/index.ts';
import { readCsv, sluice } from '../../support/cli.ts';
import { scratch } from '../../support/data.ts';
import { above, startEngine, writeTube } from '../../support/engine.ts';
import { buildFcs, u16 } from '../../support/fcs-builder.ts';
import { population, rectangle, workspaceXml } from '../../support/flowjo-builder.ts';

const folder = scratch();
beforeEach(() => void (process.env.SLUICE_HOME = folder()));

test('a file that the app reads without the mask counts the same by its session and its recipe, and is no longer signed', async () => {
  const [app, path, recipe] = [startEngine(), join(folder(), 'bits.fcs'), join(folder(), 'recipe.json')];
  writeFileSync(path, buildFcs({ data: u16(1, 2, 2051, 4, 5, 6) }));
  await app.call('open', { paths: [path] });
  await app.addGate('High', null, above('A', 2000));
  const [{ id }] = await app.call('worklist', {});
  await app.call('sign', { id, signer: 'Tester', hash: (await app.call('beginSigning', { id })).hash });
  await app.call('setMask', { samples: app.samples(), mask: false });
  expect((await app.call('worklist', {}))[0].status).toBe('changed since signing');
  await app.call('saveRecipe', { group: app.group(), report: false, path: recipe });
  for (const gates of [await readGates(app.path), await readRecipe(recipe)]) {
    const out = folder();
    const { session } = await runBatch([path], { gates, out });
    // The batch's own session would read the file with the mask, so it leaves the file out.
    expect([readCsv(join(out, 'statistics.csv'))[0].count, session]).toEqual(['1', null]);
  }
});

test('a model that is used twice after a clog was left out adds its gates once', async () => {
  const [app, demo] = [startEngine(), folder()];
  const [sample, model] = ['simulated_01.fcs', 'model.json'].map((name) => join(demo, name));
  sluice('demo', '--out', demo, '--events', '1000');
  sluice('train', sample, '--gates', join(demo, 'gates.xml'), '--out', model);
  await app.call('open', { paths: [sample] });
  await app.edit('leaveOutTimes', { sample: app.samples()[0], stretches: [{ from: 0, to: 1 }] });
  const counts = [];
  for (const _ of [1, 2]) {
    await app.call('useModel', { group: app.group(), path: model });
    counts.push(Object.keys(app.document.gates).length);
  }
  expect([counts[0] > 5, counts[1]]).toEqual([true, counts[0]]);
});

test('a batch fails if the workspace has gates for none of its samples', async () => {
  const [data, path] = [folder(), join(folder(), 'w.wsp')];
  writeFileSync(
    path,
    workspaceXml([
      { name: 'a.fcs', gates: [population('High', rectangle({ X: [50] }))] },
      { name: 'control.fcs' },
    ]),
  );
  const { failures } = await runBatch([writeTube(data, 'control')], {
    gates: await readGates(path),
    out: folder(),
  });
  expect(failures.map(({ message }) => message)).toEqual([expect.stringContaining('nothing was counted')]);
});
