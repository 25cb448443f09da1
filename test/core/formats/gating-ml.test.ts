import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { readXmlGates } from '../../../core/cohort/gate-sources.ts';
import { applyTree } from '../../../core/cytometry/gates/membership.ts';
import { populationsOf } from '../../../core/cytometry/gates/tree.ts';
import { readGatingML } from '../../../core/formats/gating-ml/read.ts';
import { formatGatingML } from '../../../core/formats/gating-ml/write.ts';
import { readSample } from '../../../core/formats/load-sample.ts';
import { parseXml } from '../../../core/formats/xml.ts';
import { dataJson, dataPath, lacks } from '../../support/data.ts';
import { flagsOf } from '../../support/samples.ts';

const parse = (text) => readGatingML(parseXml(text));

describe.skipIf(lacks('gating-ml'))('conformance (needs data/gating-ml)', () => {
  const sets = dataJson('gating-ml/index.json', []);
  test('all sets are there', () => expect(sets.flatMap(({ gates }) => Object.keys(gates))).toHaveLength(243));

  test.each(sets)('$gatingML, event for event, and again after export', ({ gatingML, fcs, gates }) => {
    const sample = readSample({ path: dataPath('gating-ml', fcs), name: fcs });
    const { tree } = readXmlGates(dataPath('gating-ml', gatingML));
    for (const version of [tree, parse(formatGatingML(tree))]) {
      const membership = applyTree(sample, version);
      const wrong = Object.entries(gates).filter(([id, { truth }]) => {
        const expected = readFileSync(dataPath('gating-ml', truth), 'utf8').replaceAll(/\s/g, '');
        return flagsOf(membership.get(id), sample.events).join('') !== expected;
      });
      expect(wrong.map(([id]) => id)).toEqual([]);
    }
  });
});

test('names that no id could hold survive, as text', () => {
  const names = ['CD4+ <b>T</b> & "more"', '1 µm', 'FCS', 'FCS'];
  const shape = {
    kind: 'rectangle',
    dimensions: [{ source: 'A<&>', compensation: 'FCS' }],
    sides: [[null, null]],
  };
  const gates = names.map((name, index) => ({
    id: `g${index}`,
    name,
    parent: index ? `g${index - 1}` : null,
    shape,
  }));
  const copy = parse(formatGatingML({ gates, matrices: {} }));
  expect(populationsOf(copy.gates).at(-1).path).toBe(names.join('/'));
  expect(copy.gates[0].shape).toEqual(shape);
});

const range = (id, more = '', dimension = 'min="1" compensation-ref="FCS"') =>
  `<RectangleGate id="${id}" ${more}><dimension ${dimension}><fcs-dimension name="A"/></dimension></RectangleGate>`;

const quadrants = (positions) =>
  `<QuadrantGate id="q"><divider id="d" compensation-ref="FCS"><fcs-dimension name="A"/><value>1</value></divider><Quadrant id="low">${positions}</Quadrant></QuadrantGate>`;

test("attributes count in any case, and another vocabulary's do not", () => {
  const gate = range(
    'a',
    'xmlns:v="urn:vendor" v:parent_id="7"',
    'v:min="0" Min="1" MAX="2" compensation-ref="FCS"',
  );
  expect(parse(`<Gating-ML>${gate}</Gating-ML>`).gates).toMatchObject([
    { parent: null, shape: { sides: [[1, 2]] } },
  ]);
});

test('a scale that the schema forbids is written in intensities', () => {
  const dimensions = [{ source: 'A', compensation: 'FCS', scale: { kind: 'arcsinh', T: 1000, M: 4, A: -1 } }];
  const shape = { kind: 'rectangle', dimensions, sides: [[1, null]] };
  const text = formatGatingML({ gates: [{ id: 'a', name: 'a', parent: null, shape }], matrices: {} });
  expect(text).toContain('gating:min="1000"');
  expect(text).not.toContain('fasinh');
  expect(parse(text).gates[0].shape).toEqual(shape);
});

test('a negation is written as a gate of its own', () => {
  const { gates } = parse(
    `<Gating-ML>${range('a')}<BooleanGate id="b"><not><gateReference ref="a"/></not></BooleanGate></Gating-ML>`,
  );
  expect(formatGatingML({ gates, matrices: {} })).toMatch(
    /<gating:not>\s*<gating:gateReference gating:ref="a"\/>/,
  );
});

test.each([
  [range('a', 'parent_id="b"') + range('b', 'parent_id="a"'), /circle/],
  [range('a', 'parent_id="z"'), /"z", which is no population/],
  [range('a') + range('a'), /two gates have the id/],
  [range('a', '', 'min="1,5" compensation-ref="FCS"'), /gate "a": "1,5" is no number/],
  [range('a', '', 'min="1" compensation-ref="M"'), /"M" is not defined/],
  [
    `<transformation id="t"><logicle T="100" W="3" M="4" A="0"/></transformation>${range('a', '', 'min="1" compensation-ref="FCS" transformation-ref="t"')}`,
    /W <= M\/2/,
  ],
  [
    `${range('a')}<BooleanGate id="b"><and><gateReference ref="a"/>${range('c')}</and></BooleanGate>`,
    /<and> cannot hold a <RectangleGate>/,
  ],
  [range('a').replace('</R', '<Dimension/></R'), /cannot hold a <Dimension>/],
  [quadrants('<position divider_ref="d" location="0"/>'.repeat(2)), /two positions on "d"/],
  ['<CurlyQuad id="q"/>', /no gate of Gating-ML/],
  ['<RectangleGate id="a">', /not well-formed/],
])('%s is refused', (body, cause) => expect(() => parse(`<Gating-ML>${body}</Gating-ML>`)).toThrow(cause));

test('entities are not expanded', () => {
  expect(() => parse(`<!DOCTYPE x [<!ENTITY e "a">]><Gating-ML>${range('&e;')}</Gating-ML>`)).toThrow(
    'declares XML entities',
  );
  expect(() => parse(`<Gating-ML>${range('&e;')}</Gating-ML>`)).toThrow('not well-formed');
});
