import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, test } from 'vitest';
import { gatesFor, locateFiles } from '../../../core/formats/flowjo/match.ts';
import { scratch } from '../../support/data.ts';
import {
  eventsIn,
  linear,
  matrix,
  population,
  rectangle,
  workspaceOf,
} from '../../support/flowjo-builder.ts';
import { fcsBytes, sampleOf } from '../../support/samples.ts';

const folder = scratch();
const VALUES = { X: [100, 300, 500], Y: [400, 400, 400] };
const tube = (keywords = {}, rest = {}) =>
  sampleOf(VALUES, { keywords: new Map(Object.entries(keywords)), ...rest });
const above = (min, parameter = 'X') => [population('A', rectangle({ [parameter]: [min] }), [], min)];
const chosen = (workspace, path, keywords) => gatesFor(workspace, tube(keywords), path).storedCounts['["A"]'];

describe('samples in the workspace', () => {
  test('each has its own gates, or none, whatever its group has', () => {
    const workspace = workspaceOf(
      [{ name: 'a.fcs', gates: above(200) }, { name: 'b.fcs', gates: above(400) }, { name: 'c.fcs' }],
      [{ name: 'All', gates: above(200), samples: [0, 1, 2] }],
    );
    const events = ['a.fcs', 'b.fcs', 'c.fcs'].map((path) =>
      eventsIn(tube(), gatesFor(workspace, tube(), path)),
    );
    expect(events).toEqual([{ A: [1, 2] }, { A: [2] }, {}]);
  });

  test.each(['GUID', '$BTIM', '$DATE', '$WELLID'])('namesakes are told apart by %s', (keyword) => {
    const workspace = workspaceOf(
      [1, 2].map((number) => ({ keywords: { [keyword]: number }, gates: above(number) })),
    );
    expect(['1', '2'].map((value) => chosen(workspace, 'a.fcs', { [keyword]: value }))).toEqual([1, 2]);
  });

  test('namesakes are told apart by their folders, or else not at all', () => {
    const workspace = workspaceOf(
      [1, 2].map((day) => ({ uri: `file:/D:/day%20${day}/a.fcs`, gates: above(day) })),
    );
    expect(chosen(workspace, '/copy/day 2/A.FCS')).toBe(2);
    expect(() => chosen(workspace, '/copy/a.fcs')).toThrow(/several samples.*day 1.*day 2/);
  });

  test('a shared $FIL yields to the file name, and the name to the acquisition', () => {
    const workspace = workspaceOf(
      [1, 2].map((number) => ({
        name: `${number}.fcs`,
        keywords: { $FIL: 'data.fcs', GUID: number },
        gates: above(number),
      })),
    );
    expect(chosen(workspace, '2.fcs', { $FIL: 'data.fcs' })).toBe(2);
    expect(chosen(workspace, '2.fcs', { $FIL: 'data.fcs', GUID: '1' })).toBe(1);
    expect(() => chosen(workspace, '3.fcs', { $FIL: 'data.fcs' })).toThrow(/several samples/);
  });

  test('a match by $FIL alone is reported', () => {
    const workspace = workspaceOf([{ keywords: { $FIL: '7.fcs' }, gates: above(1) }]);
    expect(gatesFor(workspace, tube({ $FIL: '7.fcs' }), 'renamed.fcs').notes).toEqual([
      expect.stringContaining('$FIL'),
    ]);
  });
});

describe('other samples', () => {
  test("a namesake with other events gets the group's gates, and no counts", () => {
    const workspace = workspaceOf(
      [{ keywords: { $TOT: 99 }, gates: above(400) }],
      [{ name: 'All', gates: above(200), samples: [0] }],
    );
    const gates = gatesFor(workspace, tube(), 'a.fcs');
    expect(eventsIn(tube(), gates)).toEqual({ A: [1, 2] });
    expect(gates.storedCounts).toEqual({});
    expect(gates.notes).toEqual([
      expect.stringContaining('differ in $TOT'),
      expect.stringContaining('group "All"'),
    ]);
  });

  test('without group gates, the samples must share theirs', () => {
    const run = (min) =>
      gatesFor(workspaceOf([{ gates: above(200) }, { name: 'b.fcs', gates: above(min) }]), tube(), 'new.fcs');
    expect(eventsIn(tube(), run(200))).toEqual({ A: [1, 2] });
    expect(() => run(400)).toThrow(/not in the workspace/);
  });

  test('among groups, the channels must leave one', () => {
    const run = (parameter) => {
      const groups = [
        { name: 'P', gates: above(200, parameter), samples: [0] },
        { name: 'Q', gates: above(400), samples: [0] },
      ];
      return gatesFor(workspaceOf([{}], groups), tube(), 'new.fcs');
    };
    expect(eventsIn(tube(), run('Z'))).toEqual({ A: [2] });
    expect(() => run('Y')).toThrow(/several of its groups \(P, Q\)/);
  });

  test("an edited matrix carries over, and an acquired one gives way to the file's", () => {
    const spillover = {
      fluorochromes: ['X', 'Y'],
      detectors: ['X', 'Y'],
      matrix: [
        [1, 0.25],
        [0, 1],
      ],
    };
    const sample = tube({}, { spillover });
    const run = (name, ...shares) => {
      const entries = shares.map((share) => ({
        matrix: matrix({ X: { X: 1, Y: share }, Y: { X: 0, Y: 1 } }, { name }),
        axes: [linear('Comp-Y')],
        gates: above(300, 'Comp-Y'),
      }));
      return eventsIn(sample, gatesFor(workspaceOf(entries), sample, 'new.fcs')).A;
    };
    expect(run('Edited', 0.5, 0.5)).toEqual([0]);
    expect(run('Acquisition-defined', 0.5, 0.6)).toEqual([0, 1]);
    expect(() => run('Edited', 0.5, 0.6)).toThrow(/differ in compensation/);
  });

  test('time goes by their own $TIMESTEP', () => {
    const workspace = workspaceOf([
      { axes: [linear('Time', 100, { gain: 0.01 })], gates: above(10, 'Time') },
    ]);
    const sample = sampleOf({ Time: [50, 500, 5000] }, { keywords: new Map([['$TIMESTEP', '0.1']]) });
    expect(eventsIn(sample, gatesFor(workspace, sample, 'new.fcs')).A).toEqual([1, 2]);
    const { notes } = gatesFor(workspace, { ...sample, keywords: new Map() }, 'new.fcs');
    expect(notes.at(-1)).toContain('a tick was taken as 1 s');
  });
});

describe('finding the files', () => {
  function put(home, path, keywords) {
    mkdirSync(dirname(join(home, path)), { recursive: true });
    writeFileSync(join(home, path), fcsBytes(tube(keywords)));
    return join(home, path);
  }
  const locate = (home, entries) => locateFiles(workspaceOf(entries), join(home, 'w.wsp'));

  test('at the stored place, then beside and below the workspace, but not at any depth', () => {
    const home = folder();
    const found = [put(folder(), '50% ü/a.fcs'), put(home, 'B.FCS'), put(home, '1/2/3/4/c.fcs')];
    put(home, 'a.fcs');
    put(home, '1/2/3/4/5/d.fcs');
    const entries = [
      { uri: pathToFileURL(found[0]).href },
      ...['b.fcs', 'c.fcs', 'd.fcs'].map((name) => ({ name })),
    ];
    expect(locate(home, entries)).toEqual({ found, missing: ['d.fcs'] });
  });

  test('a namesake from another acquisition is passed over', () => {
    const home = folder();
    put(home, 'a.fcs', { $BTIM: '09:00:00' });
    const entries = [{ keywords: { $BTIM: '10:00:00' } }];
    expect(locate(home, entries)).toEqual({ found: [], missing: ['a.fcs'] });
    const right = put(home, 'later/a.fcs', { $BTIM: '10:00:00' });
    expect(locate(home, entries)).toEqual({ found: [right], missing: [] });
  });

  test('one file does not stand in for two samples, nor is one picked from two', () => {
    const home = folder();
    const first = put(home, 'day1/a.fcs');
    const entries = [1, 2].map((day) => ({ name: `Day ${day}`, uri: `file:/D:/day${day}/a.fcs` }));
    expect(locate(home, entries)).toEqual({ found: [first], missing: ['Day 2'] });
    put(home, 'day3/a.fcs');
    expect(locate(home, [{}])).toEqual({ found: [], missing: ['a.fcs'] });
  });
});
