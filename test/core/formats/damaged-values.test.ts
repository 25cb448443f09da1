// Files whose values are easily misread. All are made up here, but for one of FlowJo's tutorial.
import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { range } from 'd3-array';
import { randomNormal } from 'd3-random';
import { describe, expect, test } from 'vitest';
import { cautionsIn } from '../../../core/cytometry/cautions.ts';
import { NAMESPACES } from '../../../core/formats/gating-ml/vocabulary.ts';
import { loadMatrix, parseMatrix } from '../../../core/formats/tables/matrix.ts';
import { applyGates, channelValues, openCohort, readSample, run } from '../../../core/index.ts';
import { seededRandom } from '../../../core/math/random.ts';
import { dataPath, scratch } from '../../support/data.ts';
import { above, writeTube } from '../../support/engine.ts';
import { buildFcs, f32, FLOATS } from '../../support/fcs-builder.ts';
import { fcsBytes, read, sampleOf, valuesOf } from '../../support/samples.ts';

const folder = scratch();
const kindsOf = ({ warnings }) => cautionsIn(warnings).map(({ kind }) => kind);
function fileOf(name, content) {
  const path = join(folder(), name);
  writeFileSync(path, content);
  return path;
}

describe('packed bits', () => {
  function packedFile(values, lowBitFirst, keywords) {
    const bits = values.flatMap((value) =>
      range(9).map((step) => (value >> (lowBitFirst ? step : 8 - step)) & 1),
    );
    const data = Buffer.alloc(Math.ceil(bits.length / 8));
    bits.forEach((bit, at) => (data[at >> 3] |= bit << (lowBitFirst ? at & 7 : 7 - (at & 7))));
    const widths = { $P1B: 9, $P2B: 9, $P1R: 512, $P2R: 512, $TOT: values.length / 2 };
    return read(buildFcs({ data, keywords: { ...widths, $BYTEORD: '4,3,2,1', ...keywords } }));
  }
  const FEW = [300, 17, 5, 511, 64, 200, 1, 0];

  test("are lowest first in FlowJo's files, whatever $BYTEORD says", () => {
    const sample = packedFile(FEW, true, { CREATOR: 'FlowJo' });
    expect([valuesOf(sample)[0], kindsOf(sample)]).toEqual([[300, 5, 64, 1], ['repair']]);
  });

  test.each([true, false])('show their order in a cloud of events (lowest first: %s)', (lowBitFirst) => {
    const normal = randomNormal.source(seededRandom(1))(200, 25);
    const values = range(1600).map(() => Math.round(normal()));
    const sample = packedFile(values, lowBitFirst, { $BYTEORD: lowBitFirst ? '4,3,2,1' : '1,2,3,4' });
    expect([valuesOf(sample)[1], kindsOf(sample)]).toEqual([values.filter((_, at) => at % 2), ['repair']]);
  });

  test('get a warning where their order cannot be told', () => {
    expect(kindsOf(packedFile(FEW, false))).toEqual(['repair', 'reading']);
  });

  const TUTORIAL = dataPath('../faults/packed-bits/real.fcs');
  test.skipIf(!existsSync(TUTORIAL))(
    "are read rightly in FlowJo's tutorial (needs faults/packed-bits)",
    async () => {
      expect((await readSample(TUTORIAL)).columns.map(([first]) => first)).toEqual([158, 271, 93, 84, 360]);
    },
  );
});

test.each([
  ['as UTF-8', (data) => Buffer.from(data.toString('utf8'))],
  [
    'to the line ends of Windows',
    (data) => Buffer.from(data.toString('latin1').replaceAll('\n', '\r\n'), 'latin1'),
  ],
])('a file that was converted %s is refused, even for recovery', (_, convert) => {
  const random = seededRandom(2);
  const data = f32(...range(6000).map(() => 1e5 * random()));
  const sound = buildFcs({ data, keywords: { ...FLOATS, $TOT: 3000 } });
  const damaged = Buffer.concat([sound.subarray(0, -data.length), convert(data)]);
  expect(read(sound).events).toBe(3000);
  for (const recover of [false, true])
    expect(() => read(damaged, { recover })).toThrow('went through a text conversion');
});

describe('values that are not finite', () => {
  const values = { A: [5, Infinity, NaN, 7], B: [5, 5, 5, 5], C: [5, 5, 5, 5] };
  const countAbove = (sample, channel) =>
    applyGates(sample, {
      kind: 'tree',
      tree: { matrices: {}, gates: [{ id: 'g', name: 'g', parent: null, shape: above(channel, 0) }] },
    });

  test('are in no gate on any channel that compensation carries them into, and the warning names those', async () => {
    const names = ['A', 'B', 'C'];
    const spillover = {
      fluorochromes: names,
      detectors: names,
      matrix: [
        [1, 0.1, 0],
        [0, 1, 0],
        [0, 0, 1],
      ],
    };
    const sample = await readSample(fileOf('a.fcs', fcsBytes(sampleOf(values, { spillover }))));
    expect(names.map((name) => countAbove(sample, name).count('g'))).toEqual([2, 2, 4]);
    expect(countAbove(sample, 'B').cautions).toContainEqual({
      kind: 'not finite',
      level: 'warning',
      message: expect.stringMatching(/A \(2 values\).*no value in A, B\.$/),
    });
  });

  test('follow the same rule in a table', async () => {
    const sample = await readSample(fileOf('a.csv', 'A,B\n5,1\nInf,1\nNaN,1\n7,1\n'));
    expect([countAbove(sample, 'A').count('g'), kindsOf(sample)]).toEqual([
      2,
      expect.arrayContaining(['not finite']),
    ]);
  });
});

describe('a matrix', () => {
  const RIGHT = {
    fluorochromes: ['A', 'B'],
    detectors: ['A', 'B'],
    matrix: [
      [1, 0.2],
      [0.05, 1],
    ],
  };

  test("that is singular leaves a file's values as stored, with a warning", async () => {
    const sample = await readSample(fileOf('a.fcs', buildFcs({ keywords: { $SPILLOVER: '2,A,B,1,1,1,1' } })));
    expect([[...channelValues(sample, 'B')], kindsOf(sample)]).toEqual([[2, 4, 6], ['matrix']]);
  });

  test('may have its names last, and its columns in another order', () => {
    expect(parseMatrix('C,B,A,\n0,0.2,1,A\n0,1,0,B\n1,0,0,C\n')).toEqual({
      fluorochromes: ['A', 'B', 'C'],
      detectors: ['C', 'B', 'A'],
      matrix: [
        [0, 0.2, 1],
        [0, 1, 0],
        [1, 0, 0],
      ],
    });
  });

  test.each([
    [',A,B\nA,1,20\nB,5,1\n', "a dye's own detector must read 100"],
    ['A,B,C\n1,0.2,0\n0.1,1,0\n', '2 rows for 3 detectors'],
    [',X,Y\nA,1,0.1\nB,0.2,1\nC,0.1,0.3\n', '3 rows for 2 detectors'],
  ])('that is ambiguous is refused with the cause: %j', (text, cause) => {
    expect(() => parseMatrix(text)).toThrow(cause);
  });

  test("is read from FlowJo's .mtx", () => {
    const row = (dye, own) =>
      `<t:spillover d:parameter="${dye}">${own.map((value, k) => `<t:coefficient d:parameter="${'AB'[k]}" t:value="${value}"/>`).join('')}</t:spillover>`;
    const wrap = (body) =>
      `<?xml version="1.0"?><g:gatingML xmlns:g="urn:g" xmlns:t="${NAMESPACES.transforms}" xmlns:d="${NAMESPACES['data-type']}">${body}</g:gatingML>`;
    expect(
      loadMatrix(
        fileOf(
          'm.mtx',
          wrap(
            `<t:spilloverMatrix>${row('A', RIGHT.matrix[0])}${row('B', RIGHT.matrix[1])}</t:spilloverMatrix>`,
          ),
        ),
      ),
    ).toEqual(RIGHT);
    expect(() => loadMatrix(fileOf('m.mtx', wrap('')))).toThrow('holds no matrix');
  });

  test("that covers less than the file's own, or is implausible, is questioned", async () => {
    const path = writeTube(folder(), 'a', 0, { spillover: RIGHT });
    const warningsUnder = async (compensation) => (await readSample(path, { compensation })).warnings.join();
    expect(await warningsUnder(RIGHT)).toBe('');
    expect(await warningsUnder({ fluorochromes: ['A'], detectors: ['A'], matrix: [[1]] })).toContain(
      'leaves out B',
    );
    expect(
      await warningsUnder({
        ...RIGHT,
        matrix: [
          [1, 4],
          [0, 1],
        ],
      }),
    ).toContain('implausible: A spills 400% into B');
  });
});

test('an exported population is no longer original', async () => {
  const [data, to] = [folder(), join(folder(), 'part.fcs')];
  writeTube(data, 'a', 0, { keywords: new Map([['$ORIGINALITY', 'Original']]) });
  const gates = {
    kind: 'tree',
    tree: { matrices: {}, gates: [{ id: 'g', name: 'g', parent: null, shape: above('A', 50) }] },
  };
  await run('exportEvents', await openCohort(data, { gates }), { population: 'g', to });
  expect((await readSample(to)).keywords.get('$ORIGINALITY')).toBe('DataModified');
});
