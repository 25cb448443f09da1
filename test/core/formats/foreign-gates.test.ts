import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { loadGates } from '../../../core/cohort/gate-sources.ts';
import { formatXml, node } from '../../../core/formats/xml.ts';
import { applyGates } from '../../../core/library/gates.ts';
import { cytobankXml } from '../../support/cytobank-builder.ts';
import { scratch } from '../../support/data.ts';
import {
  linear,
  matrix,
  polygon,
  population,
  rectangle,
  workspaceXml,
} from '../../support/flowjo-builder.ts';
import { sampleOf } from '../../support/samples.ts';

const folder = scratch();
const VALUES = { X: [100, 200, 300, 400], Y: [100, 150, 400, 300] };

function gatesIn(content, name = 'gates.xml') {
  const path = join(folder(), name);
  writeFileSync(path, content);
  return loadGates(path);
}

const gate = (content, options) =>
  applyGates(sampleOf(VALUES, { name: 'a.fcs', ...options }), gatesIn(content));
const countsOf = ({ populations, count }) =>
  Object.fromEntries(populations.map(({ path }) => [path, count(path)]));
const spill = (share, attributes) => matrix({ X: { X: 1, Y: share }, Y: { X: 0, Y: 1 } }, attributes);
const bright = population('bright', rectangle({ 'Comp-Y': [120] }));

test('FlowJo 10.0 arrives with its Gating-ML 1.5 gates, axes and matrix', () => {
  const triangle = polygon(
    ['X', 'Y'],
    [
      [50, 50],
      [900, 50],
      [50, 400],
    ],
  );
  const axes = ['X', 'Y', 'Comp-Y'].map((name) => linear(name));
  const xml = workspaceXml([{ axes, matrix: spill(0.5), gates: [bright, population('low', triangle)] }])
    .replaceAll('www.isac-net.org/std/Gating-ML/v2.0', 'flowcyt.sourceforge.net/std/Gating-ML/v1.5')
    .replaceAll('fcs-dimension', 'parameter')
    .replace('version="20.0" flowJoVersion="10.8.1"', 'version="1.7" flowJoVersion="10.0.5"');
  expect(countsOf(gate(xml))).toEqual({ bright: 1, low: 2 });
});

describe('a FlowJo template', () => {
  function template(matrices, used = ['m1']) {
    const stores = used.map((matrixId) =>
      node('MatrixID', { matrixId }, [node('Transforms', {}, [linear('X'), linear('Y')])]),
    );
    const cytometer = node('Cytometer', {}, [node('TransformStore', {}, stores)]);
    const settings = [node('Matrices', {}, matrices), node('Cytometers', {}, [cytometer])];
    const box = polygon(
      ['Comp-X', 'Comp-Y'],
      [
        [50, 75],
        [900, 75],
        [900, 900],
        [50, 900],
      ],
    );
    return workspaceXml([], [{ name: 'All', gates: [bright, population('box', box)], samples: [] }]).replace(
      '<Groups>',
      `${settings.map((part) => formatXml(part)).join('')}<Groups>`,
    );
  }
  const two = [spill(0.1, { 'transforms:id': 'm0' }), spill(0.5, { 'transforms:id': 'm1' })];

  test('has its axes under the cytometer, for the matrix that was in use', () => {
    const gated = gate(template(two));
    expect([countsOf(gated), gated.warnings]).toEqual([{ bright: 1, box: 2 }, []]);
  });

  test('does not guess between two matrices in use', () => {
    expect(() => gate(template(two, ['m0', 'm1']))).toThrow(/several matrices.*save it as a workspace/);
  });

  test('lends an acquired matrix only to a file without one, and says so', () => {
    const xml = template([spill(0.5, { 'transforms:id': 'm1', name: 'Acquisition-defined' })]);
    const spillover = {
      fluorochromes: ['X', 'Y'],
      detectors: ['X', 'Y'],
      matrix: [
        [1, 0.1],
        [0, 1],
      ],
    };
    expect(gate(xml, { spillover }).count('bright')).toBe(3);
    const lent = gate(xml);
    expect([lent.count('bright'), lent.warnings]).toEqual([1, [expect.stringContaining("the template's")]]);
  });
});

describe('quadrants from FlowJo', () => {
  const corners = (last = 250) => [
    population('Q1', rectangle({ X: [null, 250], Y: [120] }), [population('in', rectangle({ X: [150] }))]),
    population('Q2', rectangle({ X: [250], Y: [120] })),
    population('Q3', rectangle({ X: [250], Y: [null, 120] })),
    population('Q4', rectangle({ X: [0, last], Y: [0, 120] })),
  ];
  const kindsOf = (gated) => gated.tree().gates.map(({ shape }) => shape.kind);

  test('are one gate with the same paths', () => {
    const gated = gate(workspaceXml([{ gates: corners() }]));
    expect(countsOf(gated)).toEqual({ Q1: 1, 'Q1/in': 1, Q2: 2, Q3: 0, Q4: 1 });
    expect(kindsOf(gated)).toEqual(['quadrant', 'rectangle']);
  });

  test('stay rectangles if they do not meet', () => {
    expect(kindsOf(gate(workspaceXml([{ gates: corners(240) }])))).not.toContain('quadrant');
  });
});

describe('Cytobank', () => {
  const xml = cytobankXml('X', 150, { 'b.fcs': 350 });

  test('populations have their names, their ids as paths, and the gates of their file', () => {
    const [a, b] = ['a.fcs', 'day 2/B.FCS'].map((name) => gate(xml, { name }));
    expect([a.count('T cells'), b.count('T cells')]).toEqual([3, 1]);
    expect(b.populations.map(({ path, name }) => [path, name])).toEqual([
      ['Gate_0', 'T cells (gate)'],
      ['Gate_1', 'T cells (b.fcs)'],
      ['GateSet_1', 'T cells'],
    ]);
  });

  test('a renamed file is told of its tailored gates', () => {
    const gated = gate(xml, { keywords: new Map([['$FIL', 'b.fcs']]) });
    expect([gated.count('T cells'), gated.warnings]).toEqual([
      3,
      [expect.stringContaining('tailored to b.fcs')],
    ]);
  });

  test('a version of no gate is refused', () => {
    expect(() => gatesIn(xml.replace('<gate_id>7', '<gate_id>8'))).toThrow(/tailored to b.fcs/);
  });
});

test("Floreada's custom-info is passed over, in the file and in a gate", () => {
  const xml = cytobankXml('X', 150)
    .replaceAll('custom_info', 'custom-info')
    .replaceAll('cytobank', 'other')
    .replace('<RectangleGate', '<custom-info/><RectangleGate');
  expect(countsOf(gate(xml))).toEqual({ Gate_0: 3, GateSet_1: 3 });
});

describe('no gate left', () => {
  test.each([
    ['<Gating-ML/>', /holds no gates/],
    [workspaceXml([{}]), /workspace holds no gates/],
    [
      workspaceXml([{ gates: [population('lost', rectangle({ Z: [1] }))] }]),
      /none of its gates.*"lost".*no channel "Z"/,
    ],
  ])('is an error with its cause (%#)', (xml, cause) => expect(() => gate(xml)).toThrow(cause));

  test('is a warning for a control beside gated samples', () => {
    const xml = workspaceXml([{}, { name: 'b.fcs', gates: [population('all', rectangle({ X: [1] }))] }]);
    expect(gate(xml).warnings).toEqual(['The workspace has no gates for it.']);
  });
});

test.each([
  ['old.jo', Buffer.from([0, 1, 2, 0, 0, 0, 7, 0, 200])],
  ['renamed.wsp', 'FlowJo\0\0\x09'],
  ['mac.xml', '<Workspace version="3.0"><SampleList/></Workspace>'],
  ['seven.wsp', '<Workspace version="1.61" flowJoVersion="7.6.5"><SampleList/></Workspace>'],
  ['six.wsp', '<Workspace><Samples/></Workspace>'],
])('%s gets the advice to save it again', (name, content) => {
  expect(() => gatesIn(content, name)).toThrow('Open it in FlowJo 10, and save it again.');
});
