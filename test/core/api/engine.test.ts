import { cpSync, existsSync, readdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import Database from 'better-sqlite3';
import * as fc from 'fast-check';
import { beforeEach, describe, expect, test, vi } from 'vitest';
import { populationsOf } from '../../../core/cytometry/gates/tree.ts';
import { gatesFor, inOrder, newId } from '../../../core/session/document.ts';
import { readCsv, sluice } from '../../support/cli.ts';
import { dataJson, dataPath, lacks, scratch } from '../../support/data.ts';
import { above, startEngine, writeTube } from '../../support/engine.ts';
import { clusters, fcsBytes, read, sampleOf } from '../../support/samples.ts';

const folder = scratch();
beforeEach(() => void vi.stubEnv('SLUICE_HOME', folder()));

const SPILLOVER = {
  fluorochromes: ['A', 'B'],
  detectors: ['A', 'B'],
  matrix: [
    [1, 0.05],
    [0, 1],
  ],
};

/** Two tubes, with a gate and a gate inside it. */
async function study() {
  const [data, app] = [folder(), startEngine()];
  const paths = [writeTube(data, 'one'), writeTube(data, 'two', 20)];
  await app.call('open', { paths: [data] });
  const high = await app.addGate('High', null, above('A', 50));
  const inner = await app.addGate('Inner', high, above('B', 5));
  const [one, two] = app.samples();
  return { app, data, paths, high, inner, one, two };
}

function batch(input, gates) {
  const out = folder();
  const { stderr } = sluice('gate', input, '--gates', gates, '--out', out);
  return { stderr, rows: readCsv(join(out, 'statistics.csv')) };
}

describe('gates', () => {
  test('a tailored gate moves for one sample, until it is reset or shared', async () => {
    const { app, high, inner, one, two } = await study();
    const both = async () => [await app.countOf(one, inner), await app.countOf(two, inner)];
    expect(await both()).toEqual([25, 35]);
    await app.edit('reshapeGate', { gate: high, shape: above('A', 90), sample: one });
    await app.edit('reshapeGate', { gate: high, shape: above('A', 60) });
    expect(await both()).toEqual([5, 30]);
    await app.edit('resetGate', { gate: high, samples: [one] });
    expect(await both()).toEqual([20, 30]);
    await app.call('undo', {});
    await app.edit('shareGate', { gate: high, sample: one });
    expect([await both(), app.document.versions]).toEqual([[5, 15], {}]);
  });

  test('a draft changes the counts below it, and saves nothing', async () => {
    const { app, high, inner, one } = await study();
    expect(await app.countOf(one, inner, { gate: { id: high, shape: above('A', 80) } })).toBe(10);
    expect([await app.countOf(one, inner), app.history.undo]).toEqual([25, 'Draw Inner']);
  });

  test('a copy takes its children and a free name, and a deletion takes whatever depends on it', async () => {
    const { app, high, inner, one } = await study();
    await app.addGate('Rest', null, {
      kind: 'boolean',
      operator: 'and',
      operands: [{ population: inner, complement: true }],
    });
    await app.edit('copyGate', { gate: high, group: app.group(), parent: null });
    await app.edit('deleteGate', { gate: high });
    expect(populationsOf(gatesFor(app.document, one)).map(({ path }) => path)).toEqual([
      'High 2',
      'High 2/Inner',
    ]);
  });

  test('an impossible edit is refused, and changes nothing', async () => {
    const { app, high, inner } = await study();
    const other = await app.addGate('Other', null, above('A', 1));
    const before = app.document;
    await expect(app.edit('moveGate', { gate: high, parent: inner })).rejects.toThrow('circle');
    await expect(app.edit('renamePopulation', { population: other, name: 'high' })).rejects.toThrow(
      'already',
    );
    await expect(app.edit('deleteGate', { gate: newId() })).rejects.toThrow('no longer');
    await expect(
      app.edit('setCompensation', {
        group: app.group(),
        compensation: {
          ...SPILLOVER,
          matrix: [
            [1, 1],
            [1, 1],
          ],
        },
      }),
    ).rejects.toThrow('singular');
    await expect(app.call('constructor', {})).rejects.toThrow('no such request');
    expect(app.document).toBe(before);
  });

  test('any edits can be undone and redone, also after reopening, and the audit trail only grows', async () => {
    const { app, one, two } = await study();
    const pick = (index) =>
      inOrder(app.document.gates).at(index % Math.max(1, Object.keys(app.document.gates).length))?.id ??
      newId();
    const edits = [
      (a) => app.addGate('New', pick(a), above('B', a)),
      (a, b) => app.edit('reshapeGate', { gate: pick(a), shape: above('A', b), sample: one }),
      (a, b) => app.edit('moveGate', { gate: pick(a), parent: pick(b) }),
      (a, b) => app.edit('copyGate', { gate: pick(a), group: app.group(), parent: pick(b) }),
      (a) => app.edit('deleteGate', { gate: pick(a) }),
      () => app.edit('moveSamples', { samples: [one] }),
      () => app.edit('removeSamples', { samples: [two] }),
    ];
    const property = fc.asyncProperty(
      fc.array(fc.tuple(fc.constantFrom(...edits), fc.nat(9), fc.nat(9))),
      async (steps) => {
        const [states, entries] = [[app.document], (await app.call('audit', {}))[0].entry];
        for (const [edit, a, b] of steps) {
          await edit(a, b).catch((error) => expect(error.message).not.toContain('Sluice itself'));
          if (app.document !== states.at(-1)) states.push(app.document);
        }
        await app.call('close', {});
        await app.call('open', { paths: [app.path] });
        const walk = async (way, expected) => {
          for (const state of expected) {
            await app.call(way, {});
            expect(app.document).toEqual(state);
          }
        };
        await walk('undo', states.toReversed().slice(1));
        await walk('redo', states.slice(1));
        await walk('undo', states.toReversed().slice(1));
        expect((await app.call('audit', {}))[0].entry).toBe(entries + 4 * (states.length - 1));
      },
    );
    await fc.assert(property, { numRuns: 25 });
  });
});

describe('samples', () => {
  test('panels fall into groups, a bad file stops no other, and no file is added twice', async () => {
    const { app, data } = await study();
    writeTube(data, 'stained', 0, { channels: { A: { label: 'CD3' } } });
    writeFileSync(join(data, 'bad.fcs'), 'nonsense');
    expect((await app.call('open', { paths: [data] })).notes).toEqual([
      expect.stringContaining('bad.fcs: this is no FCS file'),
    ]);
    expect([app.samples().length, Object.keys(app.document.groups).length]).toEqual([3, 2]);
  });

  test('samples that move to a new group keep their counts', async () => {
    const { app, high, two } = await study();
    await app.edit('reshapeGate', { gate: high, shape: above('A', 90), sample: two });
    await app.edit('moveSamples', { samples: [two] });
    expect(Object.values((await app.call('counts', { sample: two })).counts)).toEqual([30, 15]);
  });

  test('a moved folder is relinked by content, whatever the files are called', async () => {
    const { app, data, inner, two } = await study();
    const moved = join(folder(), 'moved');
    renameSync(data, moved);
    renameSync(join(moved, 'two.fcs'), join(moved, 'renamed.fcs'));
    await expect(app.countOf(two, inner)).rejects.toThrow('cannot be found');
    await app.call('close', {});
    await app.call('open', { paths: [app.path] });
    expect(Object.values(app.problems)).toEqual(['missing', 'missing']);
    expect(await app.call('relink', { paths: [moved] })).toEqual({ found: 2, notes: [] });
    expect([await app.countOf(two, inner), app.problems]).toEqual([35, {}]);
  });

  test('a changed file gives no count until the change is accepted', async () => {
    const { app, data, high, one } = await study();
    expect(await app.countOf(one, high)).toBe(50);
    writeTube(data, 'one', 7);
    await expect(app.countOf(one, high)).rejects.toThrow('has changed');
    await expect(
      app.run('statistics', { group: app.group() }, { statistics: [] }, join(data, 'out.csv')),
    ).rejects.toThrow('nothing was written');
    await app.call('acceptChange', { sample: one });
    expect(await app.countOf(one, high)).toBe(57);
  });

  test('a cancelled or empty opening leaves no session', async () => {
    const [data, app] = [folder(), startEngine()];
    await expect(app.call('open', { paths: [data] })).rejects.toThrow('no FCS or LMD file');
    for (let number = 0; number < 50; number++) writeTube(data, `tube${number}`);
    const opening = app.call('open', { paths: [data] });
    await new Promise(setImmediate);
    await app.call('cancel', {});
    await expect(opening).rejects.toThrow('cancelled');
    expect(readdirSync(process.env.SLUICE_HOME)).toEqual([]);
  });

  test('an upload stays inside its folder', async () => {
    for (const name of [['..', 'x.fcs'], ['a/../../x.fcs'], ['']]) {
      await expect(
        startEngine().call('upload', { drop: newId(), name, offset: 0, bytes: new Uint8Array(1) }),
      ).rejects.toThrow('cannot be used');
    }
  });
});

describe('sessions', () => {
  test('the same folder comes back to its session and its view', async () => {
    const { app, data } = await study();
    await app.call('saveView', { view: '{"grid":true}' });
    await app.close();
    const again = startEngine();
    await again.call('open', { paths: [data] });
    expect(again).toMatchObject({ path: app.path, document: app.document, view: '{"grid":true}' });
  });

  test('a session that moves with its files needs no relinking', async () => {
    const { app, data, inner, two } = await study();
    await app.call('saveAs', { path: join(data, 'study.sluice') });
    await app.close();
    const [moved, again] = [join(folder(), 'moved'), startEngine()];
    renameSync(data, moved);
    await again.call('open', { paths: [join(moved, 'study.sluice')] });
    expect(await again.countOf(two, inner)).toBe(35);
  });

  test('one that is open elsewhere, from a newer release or no session at all is refused, and left untouched', async () => {
    const { app, data, high, one } = await study();
    const other = startEngine();
    await expect(other.call('open', { paths: [app.path] })).rejects.toThrow('open in another window');
    expect(await app.countOf(one, high)).toBe(50);
    await app.close();

    const [newer, foreign, text] = ['newer', 'foreign', 'text'].map((name) => join(data, `${name}.sluice`));
    cpSync(app.path, newer);
    new Database(newer).exec('PRAGMA user_version = 99').close();
    new Database(foreign).exec('CREATE TABLE t (a)').close();
    writeFileSync(text, 'hello');
    for (const [path, cause] of [
      [newer, 'newer release'],
      [foreign, 'no Sluice session'],
      [text, 'no Sluice session'],
    ]) {
      const [bytes, names] = [readFileSync(path), readdirSync(data)];
      await expect(other.call('open', { paths: [path] })).rejects.toThrow(cause);
      expect(sluice('gate', data, '--gates', path, '--out', folder()).stderr).toContain(cause);
      expect([readFileSync(path).equals(bytes), readdirSync(data)]).toEqual([true, names]);
    }
  });

  test('the audit trail says who did what, and cannot be edited', async () => {
    const { app } = await study();
    await app.call('undo', {});
    expect((await app.call('audit', {})).map(({ action }) => action)).toEqual([
      'Undo: Draw Inner',
      'Draw Inner',
      'Draw High',
      'Add 2 samples',
    ]);
    await app.close();
    const database = new Database(app.path);
    expect(database.prepare('SELECT * FROM audit').get()).toMatchObject({
      user: expect.stringMatching(/./),
      time: expect.stringMatching(/^\d{4}-.*Z$/),
    });
    expect(() => database.exec('DELETE FROM audit')).toThrow('only grows');
    database.close();
  });
});

describe('the command line', () => {
  async function tailoredStudy() {
    const made = await study();
    await made.app.edit('reshapeGate', { gate: made.high, shape: above('A', 90), sample: made.two });
    await made.app.edit('setCompensation', { group: made.app.group(), compensation: SPILLOVER });
    return made;
  }

  test("gives the app's table exactly, while the session is open and after", async () => {
    const { app, data } = await tailoredStudy();
    const path = join(folder(), 'app.csv');
    await app.run('statistics', { group: app.group() }, { statistics: [] }, path);
    expect(readCsv(path).map(({ count }) => count)).toEqual(['50', '4', '30', '0']);
    expect(batch(data, app.path).rows).toEqual(readCsv(path));
    await app.close();
    expect(batch(data, app.path).rows).toEqual(readCsv(path));
    expect(existsSync(`${app.path}-wal`)).toBe(false);
  });

  test("gives a new file its group's gates, and warns of a changed one", async () => {
    const { app, data } = await tailoredStudy();
    expect(batch(writeTube(folder(), 'new', 10), app.path).rows[0].count).toBe('60');
    expect(batch(writeTube(data, 'two', 30), app.path)).toMatchObject({
      stderr: expect.stringContaining('has changed'),
      rows: [{ count: '80' }, {}],
    });
  });

  test('gives the same counts from exported Gating-ML, which also imports', async () => {
    const { app, paths, one } = await tailoredStudy();
    const path = join(folder(), 'gates.xml');
    await app.call('exportGates', { sample: one, path });
    expect(batch(paths[0], path).rows).toEqual(batch(paths[0], app.path).rows);
    await app.call('importGates', { group: app.group(), path });
    expect(Object.values((await app.call('counts', { sample: one })).counts)).toEqual([50, 4, 50, 4]);
  });
});

test('a population exports to FCS, and never over a sample', async () => {
  const { app, paths, inner, one } = await study();
  const exportTo = (to) =>
    app.run('exportEvents', { samples: [one] }, { population: inner, values: 'raw', to });
  await expect(exportTo(paths[1])).rejects.toThrow('changes none');
  const path = join(folder(), 'inner.fcs');
  await exportTo(path);
  expect(Array.from(read(readFileSync(path)).columns[0].subarray(0, 6))).toEqual([55, 56, 57, 58, 59, 65]);
});

test('an export says when the file cannot hold the matrix, in the app and on the command line', async () => {
  const { app, paths, one } = await study();
  const [matrix, path] = ['matrix.csv', 'out.fcs'].map((name) => join(folder(), name));
  const notesWith = async (table, values) => {
    writeFileSync(matrix, table);
    await app.call('importMatrix', { group: app.group(), path: matrix });
    const { notes } = await app.run('exportEvents', { samples: [one] }, { values, to: path });
    const { stderr } = sluice(
      'export',
      paths[0],
      '--out',
      path,
      '--values',
      values,
      '--compensation',
      matrix,
    );
    expect(stderr.match(/warning: .*?: (.*)/)?.[1]).toBe(notes[0]);
    return notes;
  };
  const [square, spectral] = [',A,B\nA,1,0.05\nB,0,1\n', ',A,B\nDye,1,0.5\n'];
  expect(await notesWith(square, 'raw')).toEqual([]);
  expect(await notesWith(spectral, 'raw')).toEqual([expect.stringContaining('without its matrix')]);
  expect(await notesWith(spectral, 'compensated')).toEqual([]);
});

test('events off the scale show on its edge, and zooming only hides them', async () => {
  const { app, one } = await study();
  const dimension = { source: 'A', compensation: 'FCS', scale: { kind: 'linear', T: 49.5, A: 0 } };
  const curve = async (max) =>
    (
      await app.call('layer', {
        sample: one,
        population: null,
        style: 'curve',
        x: { dimension, min: 0, max, bins: 10 },
      })
    ).curve.at(-1);
  expect([await curve(1), await curve(0.4)]).toEqual([55, 2]);
});

test('a contour plot still shows a lone event', async () => {
  const [app, path] = [startEngine(), join(folder(), 'rare.fcs')];
  const [A, B] = clusters(
    [
      { centre: [30, 30], count: 5000 },
      { centre: [90, 90], count: 1 },
    ],
    1,
    3,
  ).points;
  writeFileSync(path, fcsBytes(sampleOf({ A, B })));
  await app.call('open', { paths: [path] });
  const [x, y] = ['A', 'B'].map((source) => ({
    dimension: { source, compensation: 'FCS', scale: { kind: 'linear', T: 100, A: 0 } },
    min: 0,
    max: 1,
    bins: 50,
  }));
  const { image, contours } = await app.call('layer', {
    sample: app.samples()[0],
    population: null,
    style: 'contours',
    x,
    y,
  });
  expect([image.subarray(0, 20 * 50).filter(Boolean).length, image[35 * 50 + 15]]).toEqual([1, 0]);
  expect(contours.length).toBeGreaterThan(10);
});

describe.skipIf(lacks('flowjo'))('FlowJo workspaces (needs data/flowjo)', () => {
  test.each(Object.entries(dataJson('flowjo/expected.json', {})))(
    '%s has its counts in the app and as --gates',
    async (name, { samples: [expected] }) => {
      const app = startEngine();
      await app.call('open', { paths: [dataPath('flowjo', name)] });
      const [{ rows }] = (await app.run('statistics', { group: app.group() })).samples;
      const counts = new Map(rows.map(({ path, count }) => [path, count]));
      for (const { path, count } of expected.populations)
        expect(Math.abs(counts.get(path.join('/')) - count)).toBeLessThanOrEqual(Math.max(3, count / 100));
      expect(
        batch(dataPath('flowjo', expected.fcs), dataPath('flowjo', name)).rows.map(({ count }) =>
          Number(count),
        ),
      ).toEqual([...counts.values()]);
    },
  );
});
