import { cpSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeEach, describe, expect, test, vi } from 'vitest';
import { populationsOf } from '../../../core/cytometry/gates/tree.ts';
import { gatesFor, inOrder } from '../../../core/session/document.ts';
import { scratch } from '../../support/data.ts';
import { above, startEngine, writeTube } from '../../support/engine.ts';
import { buildFcs, chained, u16 } from '../../support/fcs-builder.ts';
import { linear, matrix, population, rectangle, workspaceXml } from '../../support/flowjo-builder.ts';

const folder = scratch();
beforeEach(() => void vi.stubEnv('SLUICE_HOME', folder()));

const open = (app, ...paths) => app.call('open', { paths });
const namesIn = (app) => inOrder(app.document.samples).map(({ name }) => name);
const groupsIn = (app) => Object.keys(app.document.groups).length;

async function reopen(app, ...paths) {
  await app.call('close', {});
  return open(app, ...paths);
}

/** By sample and path. */
async function countsIn(app) {
  const all = {};
  for (const { id, name } of inOrder(app.document.samples)) {
    const { counts } = await app.call('counts', { sample: id });
    all[name] = Object.fromEntries(
      populationsOf(gatesFor(app.document, id)).map((own) => [own.path, counts[own.id]]),
    );
  }
  return all;
}

/** A runs from 0 to 99 in the first tube, and from 20 to 119 in the second. */
function tubes() {
  const data = folder();
  return { data, paths: [writeTube(data, 'one'), writeTube(data, 'two', 20)], app: startEngine() };
}

const high = (min, children = []) => population('High', rectangle({ A: [min, 1000] }), children);
const quadrants = ['A- B-', 'A- B+', 'A+ B-', 'A+ B+'].map((name) => {
  const side = (channel, at) => (name.includes(`${channel}+`) ? [at] : [undefined, at]);
  return population(name, rectangle({ A: side('A', 49.5), B: side('B', 4.5) }));
});
const inner = population('Inner', rectangle({ B: [4.5, 1000] }));

/** From `{sample: gates}`. */
function writeWorkspace(place, samples, rest = {}) {
  const axes = [linear('A'), linear('B')];
  const entries = Object.entries(samples).map(([name, gates]) => ({
    name: `${name}.fcs`,
    axes,
    gates,
    ...rest,
  }));
  writeFileSync(join(place, 'w.wsp'), workspaceXml(entries));
  return join(place, 'w.wsp');
}

describe('a workspace of open samples', () => {
  const GATES = { one: [high(49.5, [inner])], two: [high(89.5, [inner])] };
  const COUNTS = { one: { High: 50, 'High/Inner': 25 }, two: { High: 30, 'High/Inner': 15 } };

  test.each(['beside the files', 'far from the files', 'beside copies of the files'])(
    'gates them when it lies %s, once only, in one step of undo',
    async (where) => {
      const { app, data } = tubes();
      await open(app, data);
      const before = app.document;
      const place = where === 'beside the files' ? data : folder();
      if (where.includes('copies')) cpSync(data, place, { recursive: true });
      const workspace = writeWorkspace(place, GATES);
      expect((await open(app, workspace)).notes).toEqual([]);
      expect([await countsIn(app), groupsIn(app)]).toEqual([COUNTS, 1]);
      expect((await open(app, workspace)).notes).toEqual([expect.stringContaining('already')]);
      expect(await countsIn(app)).toEqual(COUNTS);
      await app.call('undo', {});
      expect(app.document).toEqual(before);
    },
  );

  test("keeps the user's gates and tailoring, also where the samples need a group each", async () => {
    const { app, data } = tubes();
    writeTube(data, 'unlisted', 40);
    await open(app, data);
    const gate = await app.addGate('High', null, above('A', 95));
    await app.edit('reshapeGate', { gate, shape: above('A', 110), sample: app.samples()[1] });
    const { notes } = await open(app, writeWorkspace(data, { ...GATES, two: [high(89.5)] }));
    expect(await countsIn(app)).toEqual({
      one: { High: 5, 'High 2': 50, 'High 2/Inner': 25 },
      two: { High: 10, 'High 2': 30 },
      unlisted: { High: 45 },
    });
    expect(notes.join()).toContain('keeps the gates that it had');
  });

  test('says so when its matrix replaces the one that earlier gates used', async () => {
    const { app, data } = tubes();
    await open(app, data);
    await app.addGate('Mine', null, above('B', 5));
    const spillover = matrix({ A: { A: 1, B: 0.5 }, B: { A: 0, B: 1 } });
    const gates = [population('P', rectangle({ 'Comp-B': [0, 1000] }))];
    const { notes } = await open(
      app,
      writeWorkspace(data, { one: gates, two: gates }, { matrix: spillover }),
    );
    expect(notes.join()).toContain("one, two: the workspace's compensation replaced");
  });

  test('recognises its quadrants when it is imported twice', async () => {
    const { app, data } = tubes();
    const workspace = writeWorkspace(data, { one: quadrants, two: quadrants });
    await open(app, workspace);
    await open(app, workspace);
    expect(Object.values((await countsIn(app)).one)).toEqual([25, 25, 25, 25]);
  });

  test('adds a changed tree beside the earlier one', async () => {
    const { app, data } = tubes();
    await open(app, writeWorkspace(data, { one: [high(49.5, [inner])] }));
    await open(app, writeWorkspace(data, { one: [inner] }));
    expect(await countsIn(app)).toEqual({ one: { High: 50, 'High/Inner': 25, Inner: 50 } });
  });
});

describe('a workspace opened again', () => {
  test('comes back to its session until it changes, and then leaves that session whole', async () => {
    const { app, data } = tubes();
    const workspace = writeWorkspace(data, { one: [high(49.5)] });
    await open(app, workspace);
    await app.addGate('Mine', null, above('A', 95));
    const first = app.path;
    expect([(await reopen(app, workspace)).notes, app.path]).toEqual([[], first]);

    writeWorkspace(data, { one: [high(79.5)] });
    expect((await reopen(app, workspace)).earlier).toBe(first);
    expect(await countsIn(app)).toEqual({ one: { High: 20 } });
    const second = app.path;
    await reopen(app, first);
    expect(await countsIn(app)).toEqual({ one: { High: 50, Mine: 5 } });
    await reopen(app, workspace);
    expect(app.path).toBe(second);
  });

  test('gains a file that was missing, but none that was removed, and follows its folder', async () => {
    const { app, data } = tubes();
    const workspace = writeWorkspace(data, { one: [high(49.5)], two: [high(49.5)], late: [high(49.5)] });
    await open(app, workspace);
    const session = app.path;
    await app.edit('removeSamples', { samples: [app.samples()[1]] });
    writeTube(data, 'late', 10);
    await reopen(app, workspace);
    const moved = join(folder(), 'moved');
    renameSync(data, moved);
    await reopen(app, join(moved, 'w.wsp'));
    expect([app.path, await countsIn(app)]).toEqual([session, { one: { High: 50 }, late: { High: 60 } }]);
  });
});

describe('a folder opened again', () => {
  test('leaves a removed sample out, until its file is added by name', async () => {
    const { app, data, paths } = tubes();
    await open(app, data);
    await app.edit('removeSamples', { samples: [app.samples()[1]] });
    writeTube(data, 'three', 40);
    expect([(await reopen(app, data)).notes, namesIn(app)]).toEqual([[], ['one', 'three']]);
    expect((await open(app, data)).notes).toEqual([expect.stringContaining('stay out: two')]);
    await open(app, paths[1]);
    await open(app, paths[1]);
    expect(namesIn(app)).toEqual(['one', 'three', 'two']);
  });

  test("adds a new acquisition under a removed sample's name, and samples whose addition was undone", async () => {
    const { app, data } = tubes();
    await open(app, data);
    await app.call('undo', {});
    await open(app, data);
    await app.edit('removeSamples', { samples: [app.samples()[1]] });
    writeTube(data, 'two', 33);
    await reopen(app, data);
    expect(namesIn(app)).toEqual(['one', 'two']);
  });

  test('does not add a copy of a file that the session has, unless it is chosen under another name', async () => {
    const { app, data } = tubes();
    await open(app, data);
    const { notes } = await open(app, writeTube(folder(), 'one'));
    expect([notes, namesIn(app)]).toEqual([[expect.stringContaining('same content')], ['one', 'two']]);
    const renamed = writeTube(data, 'renamed');
    expect((await open(app, data)).notes).toEqual([expect.stringContaining('renamed (as one)')]);
    await open(app, renamed);
    expect(namesIn(app)).toEqual(['one', 'two', 'renamed']);
  });

  test.each([false, true])('finds its session after two moves (session inside: %s)', async (isInside) => {
    const { app, data } = tubes();
    await open(app, data);
    await app.addGate('High', null, above('A', 50));
    if (isInside) await app.call('saveAs', { path: join(data, 'study.sluice') });
    await app.addGate('Later', null, above('A', 90));
    let place = data;
    for (const name of ['moved', 'moved again']) {
      await app.call('close', {});
      renameSync(place, (place = join(folder(), name)));
      expect((await open(app, place)).recognised).toBe(true);
      expect(await countsIn(app)).toEqual({ one: { High: 50, Later: 10 }, two: { High: 70, Later: 30 } });
      expect(app.document.files[app.samples()[0]].location).toBe(join(place, 'one.fcs'));
    }
  });

  test('a session that moved with its files can then move alone', async () => {
    const { app, data } = tubes();
    await open(app, data);
    await app.call('saveAs', { path: join(data, 'study.sluice') });
    await app.call('close', {});
    const [moved, alone] = [join(folder(), 'moved'), join(folder(), 'study.sluice')];
    renameSync(data, moved);
    await open(app, join(moved, 'study.sluice'));
    await app.call('close', {});
    renameSync(join(moved, 'study.sluice'), alone);
    await open(app, alone);
    expect([app.problems, app.history.undo]).toEqual([{}, 'Add 2 samples']);
  });

  test('offers the work of a deleted session that its backup still has', async () => {
    const { app, data } = tubes();
    await open(app, data);
    await app.addGate('High', null, above('A', 50));
    await app.call('close', {});
    rmSync(app.path);
    await open(app, (await open(app, data)).earlier);
    expect(await countsIn(app)).toEqual({ one: { High: 50 }, two: { High: 70 } });
  });

  test('other files of the same names, or a shared control, lead to no earlier session', async () => {
    const { app, data, paths } = tubes();
    await open(app, data);
    const earlier = app.path;
    const other = join(folder(), 'other');
    mkdirSync(other);
    cpSync(paths[0], join(other, 'control.fcs'));
    rmSync(data, { recursive: true });
    writeTube(other, 'one', 1);
    writeTube(other, 'two', 2);
    await reopen(app, other);
    expect(app.path).not.toBe(earlier);
  });
});

describe('other ways of reading', () => {
  function write(name, bytes) {
    const path = join(folder(), name);
    writeFileSync(path, bytes);
    return path;
  }
  const eventsOf = async (app, sample) => (await app.call('counts', { sample })).events;
  /** Cuts off the checksum's 8 bytes, and an event and a half. */
  const truncate = (path) => writeFileSync(path, readFileSync(path).subarray(0, -20));

  async function sign(app) {
    const [{ id }] = await app.call('worklist', {});
    await app.call('sign', { id, signer: 'Dr A', hash: (await app.call('beginSigning', { id })).hash });
  }
  const statusOf = async (app) => (await app.call('worklist', {})).map(({ status }) => status);

  test('a truncated file is refused until it is recovered, and stays recovered', async () => {
    const { app, data, paths } = tubes();
    truncate(paths[1]);
    await expect(open(app, paths[1])).rejects.toMatchObject({ remedy: 'recover' });
    await app.call('open', { paths: [data], recover: true });
    await reopen(app, app.path);
    const [one, two] = app.samples();
    expect([await eventsOf(app, one), await eventsOf(app, two)]).toEqual([100, 98]);
    expect(app.samples().map((id) => app.document.files[id].repairs)).toEqual([undefined, { recover: true }]);
    const copies = folder();
    cpSync(data, copies, { recursive: true });
    await open(app, writeWorkspace(copies, { one: [high(49.5)], two: [high(49.5)] }));
    expect(await countsIn(app)).toEqual({ one: { High: 50 }, two: { High: 68 } });

    writeTube(data, 'two', 20);
    await app.call('acceptChange', { sample: two });
    expect([await eventsOf(app, two), app.document.files[two].repairs]).toEqual([100, undefined]);
    truncate(paths[0]);
    await expect(app.call('acceptChange', { sample: one })).rejects.toMatchObject({ remedy: 'recover' });
    await app.call('acceptChange', { sample: one, recover: true });
    expect(await eventsOf(app, one)).toBe(98);
  });

  test('the mask can be switched off and on, for live counts and for operations', async () => {
    const app = startEngine();
    await open(app, write('bits.fcs', buildFcs({ data: u16(1, 2, 2051, 4, 5, 6) })));
    const gate = await app.addGate('High', null, above('A', 2000));
    const samples = app.samples();
    const both = async () => [
      await app.countOf(samples[0], gate),
      (await app.run('statistics', { samples })).samples[0].rows[0].count,
    ];
    expect(await both()).toEqual([0, 0]);
    await app.call('setMask', { samples, mask: false });
    expect(await both()).toEqual([1, 1]);
    await reopen(app, app.path);
    expect(await both()).toEqual([1, 1]);
    await app.call('setMask', { samples, mask: true });
    expect([await both(), app.document.files[samples[0]].repairs]).toEqual([[0, 0], undefined]);
  });

  test.each(['A', 'A LOG'])(
    'the other data set, with a channel %s, replaces a signed sample',
    async ($P1N) => {
      const app = startEngine();
      const path = write(
        'pair.lmd',
        chained({ version: '2.0', keywords: { $P1N }, data: u16(9, 9, 9, 9, 9, 9) }, {}),
      );
      await open(app, path);
      await app.addGate('High', null, above('B', 5));
      await sign(app);
      const { notes } = await app.call('switchDataset', { samples: app.samples() });
      expect(await statusOf(app)).toEqual(['changed since signing']);
      await reopen(app, path);
      expect(await countsIn(app)).toEqual({ pair: $P1N === 'A' ? { High: 3 } : {} });
      expect(notes.length).toBe($P1N === 'A' ? 0 : 1);
      await app.call('undo', {});
      expect([await countsIn(app), await statusOf(app)]).toEqual([{ pair: { High: 1 } }, ['signed']]);
    },
  );

  test('a file with one data set has no other', async () => {
    const { app, data } = tubes();
    await open(app, data);
    await expect(app.call('switchDataset', { samples: app.samples() })).rejects.toThrow(
      'not from a list-mode file',
    );
  });
});
