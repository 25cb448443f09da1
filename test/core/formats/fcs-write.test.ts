import * as fc from 'fast-check';
import FCS from 'fcs';
import { expect, test } from 'vitest';
import { withValues } from '../../../core/cytometry/values.ts';
import { deidentified } from '../../../core/formats/fcs/deidentify.ts';
import { preamble } from '../../../core/formats/fcs/write.ts';
import { fcsBytes, read, sampleOf, valuesOf } from '../../support/samples.ts';

const SPILLOVER = {
  fluorochromes: ['A', 'B'],
  detectors: ['A', 'B'],
  matrix: [
    [1, 0.5],
    [0, 1],
  ],
};
const text = fc
  .string({ unit: 'grapheme', minLength: 1 })
  .filter((value) => value.trim() === value && !value.includes('\0'));

test('write then read is the identity', () => {
  const kinds = [
    ['float', fc.float()],
    ['float', fc.double()],
    ['integer', fc.nat(1023)],
    ['integer', fc.integer({ min: 0, max: 2 ** 32 - 1 })],
  ];
  const cases = fc
    .constantFrom(...kinds)
    .chain(([storage, value]) =>
      fc.tuple(fc.constant(storage), fc.array(fc.tuple(value, value), { maxLength: 50 }), text, text),
    );
  const property = fc.property(cases, ([storage, rows, label, note]) => {
    const channels = { A: { storage, label }, B: { storage, gain: 2.5 } };
    const sample = sampleOf(
      { A: rows.map(([a]) => a), B: rows.map(([, b]) => b) },
      { channels, keywords: new Map([['NOTE', note]]), spillover: SPILLOVER },
    );
    const copy = read(fcsBytes(sample));
    expect(valuesOf(copy)).toEqual(valuesOf(sample));
    expect(copy).toMatchObject({
      spillover: SPILLOVER,
      channels: [
        { name: 'A', label },
        { name: 'B', gain: 2.5 },
      ],
    });
    expect(copy.keywords.get('NOTE')).toBe(note);
  });
  fc.assert(property, { numRuns: 400 });
});

test.each([
  ['float', [1.5, -2, 262144]],
  ['float', [0.1, 0.2, 0.3]],
  ['integer', [0, 7, 1023]],
  ['integer', [0, 70000, 2 ** 31]],
])('the fcs package reads %s values %j', (storage, values) => {
  const bytes = fcsBytes(
    sampleOf(
      { A: values, B: [1, 2, 3] },
      { channels: { A: { storage, label: 'CD3/CD19' }, B: { storage } } },
    ),
  );
  const peer = new FCS({ dataFormat: 'asNumber', groupBy: 'byEvent', eventsToRead: -1 }, bytes);
  expect(peer.dataAsNumbers).toEqual(values.map((value, event) => [value, event + 1]));
  expect(peer.text.$P1S).toBe('CD3/CD19');
});

test('offsets hold as TEXT passes a power of ten', () => {
  const base = fcsBytes(sampleOf({ A: [1, 2] })).length;
  for (const boundary of [1000, 10_000]) {
    for (let length = boundary - base - 20; length < boundary - base + 30; length++) {
      const copy = read(
        fcsBytes(sampleOf({ A: [1, 2] }, { keywords: new Map([['X', 'x'.repeat(length)]]) })),
      );
      expect([valuesOf(copy), copy.warnings]).toEqual([[[1, 2]], []]);
    }
  }
});

test('DATA that passes byte 99,999,999 has zeros in the HEADER', () => {
  const written = preamble([], 2e8).toString();
  expect(written.slice(26, 42)).toBe('       0       0');
  expect(Number(/\$ENDDATA\|(\d+)/.exec(written)[1])).toBe(written.length + 2e8 - 1);
});

test('a keyword with every delimiter in it survives', () => {
  const note = 'a|b/c\\d\fe!f*g~h\x1ei|';
  expect(
    read(fcsBytes(sampleOf({ A: [1] }, { keywords: new Map([['NOTE', note]]) }))).keywords.get('NOTE'),
  ).toBe(note);
});

test('compensated output has no matrix, gain or amplifier, and is never compensated again', () => {
  const amplifier = { decades: 4, offset: 1, range: 1024 };
  const channels = { A: { storage: 'integer', amplifier }, B: { storage: 'integer', gain: 2 } };
  const sample = read(
    fcsBytes(sampleOf({ A: [256, 512], B: [20, 200] }, { channels, spillover: SPILLOVER })),
  );
  const copy = read(fcsBytes(withValues(sample, 'compensated')));
  expect(valuesOf(withValues(copy, 'compensated'))).toEqual([
    [10, 100],
    [5, 50],
  ]);
  expect(Object.fromEntries(copy.keywords)).toMatchObject({ $P1E: '0,0', $P2G: '1', $P1R: '10000' });
  expect(copy.keywords.has('$SPILLOVER')).toBe(false);
  expect(() => withValues({ ...copy, spillover: SPILLOVER }, 'compensated')).toThrow('twice');
});

test.each([
  [
    'rows in another order',
    {
      fluorochromes: ['B', 'A'],
      matrix: [
        [0, 1],
        [1, 0.5],
      ],
    },
  ],
  ['markers for names', { fluorochromes: ['cd3', 'B'], detectors: ['cd3', 'B'] }],
  [
    'an inverse',
    {
      inverted: true,
      matrix: [
        [1, -0.5],
        [0, 1],
      ],
    },
  ],
])('a matrix with %s is written in the order and names of the standard', (_, change) => {
  const sample = sampleOf(
    { A: [10], B: [25] },
    { channels: { A: { label: 'CD3' } }, spillover: { ...SPILLOVER, ...change } },
  );
  const copy = read(fcsBytes(sample));
  expect(copy.keywords.get('$SPILLOVER')).toBe('2,A,B,1,0.5,0,1');
  expect(valuesOf(withValues(copy, 'compensated'))).toEqual([[10], [20]]);
});

const spectral = () =>
  sampleOf(
    { A: [10], B: [5], FSC: [7] },
    {
      spillover: { fluorochromes: ['Dye'], detectors: ['A', 'B'], matrix: [[1, 0.5]] },
      keywords: new Map(
        Object.entries({ $P1N: 'A', $P1V: '400', $P2N: 'B', $P2V: '500', $P3N: 'FSC', $P3V: '60' }),
      ),
    },
  );

test('a spectral matrix, which the standard cannot hold, is left out', () =>
  expect(read(fcsBytes(spectral()))).toMatchObject({ spillover: null, warnings: [] }));

test.each([(sample) => sample, deidentified])(
  'after unmixing, a channel keeps its own voltage (%#)',
  (prepared) => {
    const { keywords } = read(fcsBytes(prepared(withValues(spectral(), 'compensated'))));
    expect([...keywords].filter(([name]) => /^\$P\d[NV]$/.test(name)).sort()).toEqual([
      ['$P1N', 'FSC'],
      ['$P1V', '60'],
      ['$P2N', 'Dye'],
    ]);
  },
);
