import { describe, expect, test } from 'vitest';
import { underSource } from '../../../core/cohort/gate-sources.ts';
import { transformOf } from '../../../core/cytometry/scales/transform.ts';
import { gatesFor, locateFiles } from '../../../core/formats/flowjo/match.ts';
import { readWorkspace } from '../../../core/formats/flowjo/workspace.ts';
import { readSample } from '../../../core/formats/load-sample.ts';
import { readText } from '../../../core/formats/read-text.ts';
import { node, parseXml } from '../../../core/formats/xml.ts';
import { dataJson, dataPath, lacks } from '../../support/data.ts';
import {
  axis,
  biex,
  combination,
  ellipse,
  eventsIn,
  linear,
  matrix,
  polygon,
  population,
  rectangle,
  workspaceOf,
  workspaceXml,
} from '../../support/flowjo-builder.ts';
import { sampleOf } from '../../support/samples.ts';

function imported(entry, values, options) {
  const sample = sampleOf(values, options);
  const gates = gatesFor(workspaceOf([entry]), sample, 'a.fcs');
  return { ...gates, events: eventsIn(sample, gates) };
}

const range = (name, parameter, side, children) =>
  population(name, rectangle({ [parameter]: side }), children);
const CORNERS = { X: [100, 900, 100, 900], Y: [100, 100, 900, 900] };

describe.skipIf(lacks('flowjo'))('workspaces that FlowJo saved (needs the flowjo data)', () => {
  const expected = dataJson('flowjo/expected.json', { absent: { samples: [] } });
  test.each(Object.entries(expected))(
    '%s has its counts within a hundredth or 3 events',
    (file, { samples }) => {
      const path = dataPath('flowjo', file);
      const workspace = readWorkspace(parseXml(readText(path, 10)));
      expect(locateFiles(workspace, path)).toEqual({
        found: samples.map(({ fcs }) => dataPath('flowjo', fcs)),
        missing: [],
      });
      for (const { name, fcs, populations } of samples) {
        const sample = readSample({ path: dataPath('flowjo', fcs), name });
        const gates = gatesFor(workspace, sample, dataPath('flowjo', fcs));
        const events = eventsIn(sample, gates);
        expect(gates.notes).toEqual([]);
        expect(Object.keys(events)).toHaveLength(populations.length);
        for (const { path: names, count } of populations) {
          expect(gates.storedCounts[JSON.stringify(names)]).toBe(count);
          expect(Math.abs(events[names.join('/')].length - count), names.join('/')).toBeLessThanOrEqual(
            Math.max(3, count / 100),
          );
        }
      }
    },
  );
});

describe('axes', () => {
  // Entries of FlowJo's own tables, which have six digits.
  test.each([
    [-1000, 1, 0, -107780],
    [-1000, 1, 600, -22435.8],
    [-1000, 1, 1200, -6345.59],
    [-1.584893, 1, 4050, 227181],
    [-1, 0.4, 3900, 153709],
    [-1, 0.4, 4095, 260754],
  ])('biex of width %d and %d negative decades has entry %d at %d', (width, neg, entry, intensity) => {
    const { scales } = workspaceOf([{ axes: [biex('X', { width, neg })] }]).samples[0];
    expect(transformOf(scales.X).toIntensity(entry / 4096) / intensity).toBeCloseTo(1, 5);
  });

  const curved = { T: 262144, W: 0.5, M: 4.5, A: 0 };
  test.each([
    ['linear', linear('X', 4096, { minRange: -100 })],
    ['log', axis('X', 'log', { offset: 1, decades: 4 })],
    ['biex', biex('X', { length: 4096 })],
    ['logicle', axis('X', 'logicle', curved)],
    ['hyperlog', axis('X', 'hyperlog', curved)],
    ['arcsinh', axis('X', 'fasinh', { ...curved, W: -10 })],
  ])('on a %s axis the minimum is inside and the maximum outside', (kind, x) => {
    const { events, tree, scales } = imported(
      { axes: [x], gates: [range('A', 'X', [37, 1000])] },
      { X: [36.99, 37, 999.99, 1000] },
    );
    expect(events.A).toEqual([1, 2]);
    expect(scales.X.kind).toBe(kind);
    expect(tree.gates[0].shape.dimensions).toEqual([{ source: 'X', compensation: 'FCS', scale: scales.X }]);
  });

  test("a polygon's edges are straight on its axes", () => {
    const axes = ['X', 'Y'].map((name) => axis(name, 'log', { offset: 1, decades: 4 }));
    const gates = [
      population(
        'A',
        polygon(
          ['X', 'Y'],
          [
            [10, 10],
            [1000, 10],
            [10, 1000],
          ],
        ),
      ),
    ];
    expect(imported({ axes, gates }, { X: [90, 110], Y: [90, 110] }).events.A).toEqual([0]);
  });

  test('a rectangle that reaches the end of an axis takes the events piled up there', () => {
    const axes = [linear('X'), axis('Y', 'log', { offset: 1, decades: 4 })];
    const gates = [
      range('low', 'X', [0, 500]),
      range('high', 'X', [500, 1024]),
      range('short', 'X', [1, 1023]),
      range('dim', 'Y', [1, 10]),
      range('under', 'Y', [-50, -1]),
    ];
    const { events } = imported({ axes, gates }, { X: [-5, 100, 2000], Y: [-5, 0.5, 20] });
    expect(events).toEqual({ low: [0, 1], high: [2], short: [1], dim: [0, 1], under: [] });
  });

  test('so does a polygon, even with a vertex that has no logarithm', () => {
    const axes = [linear('X'), axis('Y', 'log', { offset: 1, decades: 4 })];
    const box = (left, right, foot) =>
      polygon(
        ['X', 'Y'],
        [
          [left, foot],
          [right, foot],
          [right, 100],
          [left, 100],
        ],
      );
    const gates = [population('edge', box(500, 1020, -20)), population('clear', box(500, 1000, 2))];
    const { events } = imported({ axes, gates }, { X: [600, 5000, 600, 400], Y: [-3, 10, 10, -3] });
    expect(events).toEqual({ edge: [0, 1, 2], clear: [2] });
  });

  test('an ellipse is in display channels, through the scale of each axis', () => {
    const axes = [linear('X', 256), axis('Y', 'log', { offset: 1, decades: 4 })];
    const gate = ellipse(
      ['X', 'Y'],
      [
        [104, 96],
        [152, 160],
      ],
      [
        [98, 88],
        [158, 168],
        [104, 146],
        [152, 110],
      ],
    );
    // Along the major axis, of radius 50, then along the minor, of radius 30.
    const offsets = [
      [0.6, 0.8, 49],
      [0.6, 0.8, 51],
      [-0.8, 0.6, 29],
      [-0.8, 0.6, 31],
    ];
    const X = offsets.map(([x, , radius]) => 128 + x * radius);
    const Y = offsets.map(([, y, radius]) => 10 ** ((128 + y * radius) / 64));
    expect(imported({ axes, gates: [population('A', gate)] }, { X, Y }).events.A).toEqual([0, 2]);
  });

  test('a width of 0 costs that channel its scale and its polygons', () => {
    const triangle = polygon(
      ['X', 'Y'],
      [
        [0, 0],
        [500, 0],
        [0, 500],
      ],
    );
    const gates = [range('A', 'X', [500]), population('B', triangle)];
    const { events, notes, scales } = imported(
      { axes: [biex('X', { width: 0 }), linear('Y')], gates },
      CORNERS,
    );
    expect(events).toEqual({ A: [1, 3] });
    expect(Object.keys(scales)).toEqual(['Y']);
    expect(notes).toEqual([
      expect.stringMatching(/"A".*without a scale/),
      expect.stringMatching(/"B" was not imported.*width basis/),
    ]);
  });

  test("a time gate goes by the workspace's factor, and failing that by $TIMESTEP", () => {
    const run = (gain) =>
      imported(
        {
          axes: [linear('Time', 100, { gain })],
          keywords: { $TIMESTEP: 0.01 },
          gates: [range('A', 'Time', [10, 20])],
        },
        { Time: [15, 750, 1500] },
      );
    expect(run(0.02)).toMatchObject({ events: { A: [1] }, notes: [], scales: { Time: { T: 5000 } } });
    expect(run(1)).toMatchObject({ events: { A: [2] }, notes: [expect.stringContaining('0.01 s')] });
  });
});

describe('Boolean populations', () => {
  test('outsides, NOT, AND and OR lie within their parent, and keep their children', () => {
    const gates = [
      range(
        'top',
        'Y',
        [500],
        [
          combination('Not', 'left', ['top/a/b'], [range('all', 'X', [50])]),
          range('a/b', 'X', [500]),
          population('out', rectangle({ X: [500] }, { eventsInside: 0 }), [range('all', 'X', [50])]),
        ],
      ),
      range('a', 'X', [null, 500], [range('b', 'Y', [null, 500])]),
      combination('And', 'both', ['top', 'a']),
      combination('Or', 'either', ['top/a/b', 'a/b']),
    ];
    expect(imported({ gates }, CORNERS).events).toEqual({
      top: [2, 3],
      'top/left': [2],
      'top/left/all': [2],
      'top/a/b': [3],
      'top/out (inside)': [3],
      'top/out': [2],
      'top/out/all': [2],
      a: [0, 2],
      'a/b': [0],
      both: [2],
      either: [0, 3],
    });
  });

  test('operands that are absent, ambiguous or circular are reported', () => {
    const gates = [
      range('a', 'X', [500], [range('b', 'Y', [500])]),
      range('a/b', 'X', [null, 500]),
      combination('Not', 'vague', ['a/b']),
      combination('Not', 'lost', ['b']),
      combination('Not', 'self', ['self']),
    ];
    const { tree, notes } = imported({ gates }, CORNERS);
    expect(tree.gates.map(({ name }) => name)).toEqual(['a', 'b', 'a/b']);
    expect(notes).toEqual(
      [/"vague".*several/, /"lost".*nothing/, /"self".*depends on "self".*circle/].map((note) =>
        expect.stringMatching(note),
      ),
    );
  });
});

test('a count that is far from the stored one is reported with both', () => {
  const gates = [
    population('near', rectangle({ X: [500] }), [], 3),
    population('far', rectangle({ Y: [500] }), [], 40),
  ];
  const notes = [];
  underSource(
    { kind: 'workspace', workspace: workspaceOf([{ gates }]) },
    { path: 'a.fcs' },
    sampleOf(CORNERS),
    {},
    (note) => notes.push(note),
  );
  expect(notes).toEqual(['far has 2 events, where FlowJo counted 40.']);
});

test('a tick may have a decimal comma', () =>
  expect(workspaceOf([{ keywords: { $TIMESTEP: '0,01' } }]).samples[0].drawing.timeStep).toBe(0.01));

describe('compensation', () => {
  const SPILL = { X: { X: 1, Y: 0.5 }, Y: { Y: 1, X: 0 } };
  const values = { X: [800, 0], Y: [400, 400] };

  test('prefix and suffix mean the matrix, and a bare name stays uncompensated', () => {
    const { events, notes, scales } = imported(
      {
        matrix: matrix(SPILL, { prefix: '<', suffix: '>' }),
        axes: [biex('<Y>'), linear('Y')],
        gates: [range('mixed', '<Y>', [300]), range('bare', 'Y', [300])],
      },
      values,
    );
    expect(events).toEqual({ mixed: [1], bare: [0, 1] });
    expect(notes).toEqual([expect.stringMatching(/"bare".*without compensation/)]);
    expect(scales.Y.kind).toBe('biex');
  });

  test("without a matrix in the workspace, the file's is not used", () => {
    const spillover = {
      fluorochromes: ['X', 'Y'],
      detectors: ['X', 'Y'],
      matrix: [
        [1, 0.5],
        [0, 1],
      ],
    };
    const gates = [range('A', 'Y', [300]), range('B', 'Comp-Y', [300])];
    const { events, notes } = imported({ gates }, values, { spillover });
    expect(events).toEqual({ A: [0, 1] });
    expect(notes).toEqual([expect.stringMatching(/"B" was not imported.*has none/)]);
  });

  test('gates and matrix apply to stored values, whatever the gains', () => {
    const entry = {
      matrix: matrix(SPILL),
      axes: [linear('Comp-Y')],
      gates: [range('A', 'Comp-Y', [390, 410])],
    };
    const { events, notes } = imported(
      entry,
      { X: [800, 0, 800], Y: [400, 400, 800] },
      { channels: { X: { gain: 2 }, Y: { gain: 8 } } },
    );
    expect(events.A).toEqual([1, 2]);
    expect(notes).toEqual([expect.stringContaining('gain')]);
  });

  test('an underscore stands for a slash in a channel name', () => {
    const entry = {
      matrix: matrix({ X: { X: 1, L_D: 0.5 }, L_D: { X: 0, L_D: 1 } }),
      axes: [linear('Comp-L_D')],
      gates: [range('A', 'Comp-L_D', [300])],
    };
    const { events, scales } = imported(entry, { X: values.X, 'L/D': values.Y });
    expect(events.A).toEqual([1]);
    expect(Object.keys(scales)).toEqual(['L/D']);
  });

  test('a spectral matrix is used only if it unmixes by least squares', () => {
    const run = (method) =>
      imported(
        {
          matrix: matrix({ X: { X: 1, Y: 1 } }, { spectral: 1, weightOptAlgorithmType: method }),
          axes: [linear('Comp-X')],
          gates: [range('A', 'Comp-X', [590, 610])],
        },
        values,
      );
    expect(run('OLS').events).toEqual({ A: [0] });
    expect(run('WLS').tree.gates).toEqual([]);
    expect(run('WLS').notes[0]).toMatch(/matrix was not imported.*WLS/);
  });

  test('compensated files are not compensated again', () => {
    const entry = {
      matrix: matrix(SPILL),
      axes: [linear('Comp-Y'), linear('Y')],
      gates: [range('A', 'Comp-Y', [300]), range('B', 'Y', [300])],
    };
    expect(imported(entry, { 'Comp-X': values.X, 'Comp-Y': values.Y }, { compensated: true }).events).toEqual(
      { A: [0, 1] },
    );
    const { events, notes } = imported(entry, values, { compensated: true });
    expect(events).toEqual({});
    expect(notes[0]).toContain('already compensated');
  });
});

describe('what cannot be imported', () => {
  test('it is listed with all that depends on it, and the rest arrives', () => {
    const gates = [
      population('curly', rectangle({ X: [5], Y: [5] }, {}, 'CurlyQuad'), [range('child', 'X', [500])], 3),
      population('cluster', rectangle({ UMAP1: [0, 5] }), [], 1),
      combination('Or', 'either', ['kept', 'cluster']),
      population('kept', rectangle({ X: [500] }), [node('Statistic', { name: 'Median' })], 2),
      node('CellCycle', { name: 'cycle' }),
      range('twin', 'X', [1]),
      range('twin', 'X', [2]),
    ];
    // A marker of the missing channel's name is not that channel.
    const { events, notes, storedCounts } = imported({ gates }, CORNERS, {
      channels: { Y: { label: 'UMAP1' } },
    });
    expect(events).toEqual({ kept: [1, 3] });
    expect(storedCounts).toEqual({ '["kept"]': 2 });
    expect(notes).toEqual(
      [
        /"curly".*CurlyQuad/,
        /"curly\/child".*depends on "curly"/,
        /"cluster".*no channel "UMAP1"/,
        /"either".*depends on "cluster"/,
        /"cycle".*CellCycle/,
        /"twin".*same path/,
      ].map((note) => expect.stringMatching(note)),
    );
    expect(workspaceOf([{ gates }]).notes).toEqual([expect.stringContaining('statistics')]);
  });

  test('a workspace from before FlowJo 10 is refused', () => {
    const xml = workspaceXml([{}]).replace('10.8.1', '7.6.5');
    expect(() => readWorkspace(parseXml(xml))).toThrow(/before version 10/);
    expect(() => readWorkspace(parseXml('<Workspace version="2.0"/>'))).toThrow(/before version 10/);
  });
});
