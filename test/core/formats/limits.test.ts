// Past a limit a file is refused with the cause, within a heap that reading it whole would overflow.
import { spawnSync } from 'node:child_process';
import { truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { applyTree } from '../../../core/cytometry/gates/membership.ts';
import { readGatingML } from '../../../core/formats/gating-ml/read.ts';
import { formatGatingML } from '../../../core/formats/gating-ml/write.ts';
import { parseJson } from '../../../core/formats/json.ts';
import { readSample } from '../../../core/formats/load-sample.ts';
import { readText } from '../../../core/formats/read-text.ts';
import { parseEventTable } from '../../../core/formats/tables/event-table.ts';
import { parseXml } from '../../../core/formats/xml.ts';
import { CLI } from '../../support/cli.ts';
import { scratch } from '../../support/data.ts';
import { buildFcs } from '../../support/fcs-builder.ts';
import { population, rectangle, workspaceOf } from '../../support/flowjo-builder.ts';
import { flagsOf, read, sampleOf } from '../../support/samples.ts';

const folder = scratch();

function fileOf(name, content) {
  const path = join(folder(), name);
  writeFileSync(path, content);
  return path;
}

const many = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const parse = (parts) => readGatingML(parseXml(`<Gating-ML>${parts.join('')}</Gating-ML>`));
const AXIS = '<dimension min="1" compensation-ref="FCS"><fcs-dimension name="A"/></dimension>';
const range = (id, parent = '') => `<RectangleGate id="${id}" parent_id="${parent}">${AXIS}</RectangleGate>`;
const not = (id, operand) =>
  `<BooleanGate id="${id}"><not><gateReference ref="${operand}"/></not></BooleanGate>`;

test.each([
  [
    'keywords.fcs',
    null,
    () => buildFcs({ edit: (text) => text + 'ab/c/'.repeat(3e6) }),
    'more than 200,000 keywords',
  ],
  ['row.csv', null, () => `A,B\n1,2\n${'"\n",'.repeat(4e6)}`, 'row 3 is longer than 1,000,000 characters'],
  ['deep.xml', '--gates', () => '<a>'.repeat(3e6), 'nested more than 1,000 deep'],
  [
    'wide.xml',
    '--gates',
    () => `<a>${`<b ${many(400, (index) => `a${index}="" `).join('')}/>`.repeat(1e4)}</a>`,
    'more than 4,000,000 elements and attributes',
  ],
  ['wide.json', '--model', () => `[${'{},'.repeat(5e6)}0]`, 'more than 5,000,000 lists and objects'],
])('%s is refused within a heap of 100 MB', (name, flag, make, cause) => {
  const path = fileOf(name, make());
  const args = flag
    ? ['gate', fileOf('a.fcs', buildFcs()), flag, path, '--out', folder()]
    : ['inspect', path];
  const { status, stderr } = spawnSync(process.execPath, ['--max-old-space-size=100', CLI, ...args], {
    encoding: 'utf8',
  });
  expect(stderr).toMatch(new RegExp(`${name}: .*${cause}`));
  expect(status).toBe(1);
});

describe('past a limit', () => {
  const polygon = (vertices) =>
    `<PolygonGate id="p">${AXIS.repeat(2)}${'<vertex><coordinate value="1"/><coordinate value="2"/></vertex>'.repeat(vertices)}</PolygonGate>`;

  test.each([
    ['1 to 4096 is needed', () => read(buildFcs({ keywords: { $PAR: 4097 } }))],
    [
      'TEXT is over the limit of 32 MB',
      () => read(Buffer.from(`FCS3.1          5840000000${' '.repeat(32)}`)),
    ],
    ['more than 5,000 columns', () => parseEventTable('A,'.repeat(5001), 'table')],
    ['larger than 1 MB', () => readText(fileOf('a.csv', Buffer.alloc(1e6 + 1)), 1)],
    ['larger than 2 MB', () => readText(fileOf('a.csv.gz', gzipSync(Buffer.alloc(2e6 + 1))), 2)],
    ['more than 500 attributes', () => parseXml(`<a ${many(501, (index) => `a${index}="/>" `).join('')}/>`)],
    ['nested more than 100 deep', () => parseJson(`${'["]",'.repeat(101)}0${']'.repeat(101)}`, 'model')],
    ['more than 10000 gates', () => parse(many(10_001, () => '<RectangleGate/>'))],
    ['10000 vertices at most', () => parse([polygon(10_001)])],
    [
      'gate "g200" is nested more than 200 deep',
      () => parse(many(201, (index) => range(`g${index}`, index ? `g${index - 1}` : ''))),
    ],
    ['in a circle: g0, g1, g2', () => parse(many(500, (index) => not(`g${index}`, `g${(index + 1) % 500}`)))],
  ])('the message is: %s', (cause, work) => expect(work).toThrow(cause));

  test('events are refused before any memory is taken for them', () => {
    const keywords = { $TOT: 6e8, $BEGINDATA: 1000, $ENDDATA: 999 + 24e8 };
    const path = fileOf('sparse.fcs', buildFcs({ keywords, header: () => [0, 0] }));
    truncateSync(path, 1000 + 24e8);
    expect(() => readSample({ path, name: 'sparse' })).toThrow('more than 500,000,000 events');
  });
});

describe('at a limit', () => {
  test('200 negations in a row are applied, and again after export', () => {
    const tree = parse([...many(199, (index) => not(`g${index}`, `g${index + 1}`)), range('g199')]);
    for (const version of [tree, readGatingML(parseXml(formatGatingML(tree)))])
      expect(flagsOf(applyTree(sampleOf({ A: [0, 2] }), version).get('g0'), 2)).toEqual([1, 0]);
  });

  test('a workspace may be nested 200 deep', () => {
    const nested = (depth) =>
      depth === 0 ? [] : [population('a', rectangle({ X: [1] }), nested(depth - 1))];
    expect(workspaceOf([{ gates: nested(200) }]).samples[0].tree.gates).toHaveLength(200);
    expect(() => workspaceOf([{ gates: nested(201) }])).toThrow('nested more than 200 deep');
  });

  test('marks in comments, text and values are not counted', () => {
    const marks = '<a>'.repeat(1001);
    const root = parseXml(`<a b='">'><!--${marks}<!ENTITY-->it's "<![CDATA[${marks}]]></a>`);
    expect(root.textContent).toBe(`it's "${marks}`);
  });
});
