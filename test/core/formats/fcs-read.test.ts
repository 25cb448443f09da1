import { closeSync, ftruncateSync, openSync, writeFileSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import * as fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { findChannel } from '../../../core/cytometry/sample.ts';
import { withValues } from '../../../core/cytometry/values.ts';
import { InputError } from '../../../core/errors.ts';
import { borrowMarkers } from '../../../core/formats/fcs/list-mode.ts';
import { loadSample, readSample, sourcesOf } from '../../../core/formats/load-sample.ts';
import { gatedBy } from '../../../core/gating/models/scorer.ts';
import { statisticsRows } from '../../../core/report/statistics-table.ts';
import { sluice } from '../../support/cli.ts';
import { scratch } from '../../support/data.ts';
import { buildFcs, chained, f32, FLOATS, u16 } from '../../support/fcs-builder.ts';
import { read, valuesOf } from '../../support/samples.ts';

const folder = scratch();
const CLEAN = [
  [1, 3, 5],
  [2, 4, 6],
];
const open = (spec, options) => read(buildFcs(spec), options);
const padded = (spec) => Buffer.concat([buildFcs(spec), Buffer.alloc(8)]);
const longer = ([begin, end]) => [begin, end + 1];

test('a clean file has no warnings', () => {
  expect(open()).toMatchObject({ version: '3.1', events: 3, warnings: [] });
  expect(valuesOf(open())).toEqual(CLEAN);
});

describe('a repair gives the clean values, and is reported', () => {
  test.each([
    ['an end one byte late', { header: longer, text: longer }, /1 byte longer/],
    [
      'no $BEGINDATA, beside an end one byte late',
      { keywords: { $BEGINDATA: null, $ENDDATA: null }, header: longer },
      /1 byte longer/,
    ],
    ['a fractional range', { keywords: { $P1R: 2.5 } }, /no bits were masked/],
    [
      'floats with a range of NA',
      { keywords: { ...FLOATS, $P1R: 'NA' }, data: f32(1, 2, 3, 4, 5, 6) },
      /taken from the events/,
    ],
    ['a wrong start in TEXT', { text: ([begin, end]) => [begin + 1, end + 1] }, /HEADER offsets were used/],
    ['a wrong start in the HEADER', { header: ([begin, end]) => [begin + 2, end] }, /TEXT offsets were used/],
    ['zeros in the HEADER', { header: () => [0, 0] }, /no offsets/],
    ['nines in the HEADER', { header: () => [99999999, 99999999] }, /no offsets/],
    [
      'an end equal to the start',
      { header: ([begin]) => [begin, begin], text: ([begin]) => [begin, begin] },
      /from \$TOT/,
    ],
    ['no $TOT', { keywords: { $TOT: null } }, /\$TOT is missing/],
    ['no $NEXTDATA', { keywords: { $NEXTDATA: null } }, /One data set/],
    ['a $NEXTDATA that leads nowhere', { keywords: { $NEXTDATA: 99999 } }, /Data set 2/],
    ['a binary supplement', { keywords: { $BEGINSTEXT: 2, $ENDSTEXT: 9 } }, /supplemental/],
    ['empty values', { edit: (text) => text.replace('$PAR', () => '$INST//$SRC//$PAR') }, /empty values/],
    ['no closing delimiter', { edit: (text) => text.slice(0, -1) }, /closing delimiter/],
    ['a repeated closing delimiter', { edit: (text) => `${text}/` }, /repeated/],
    ['an unpaired token', { edit: (text) => `${text}ODD/` }, /"ODD"/],
    ['Latin-1', { keywords: { $OP: 'Jos\xe9' } }, /Latin-1/],
    ['a repeated name', { keywords: { $P2N: 'a' } }, /numbered: a_2/],
    ['a range of NA', { keywords: { $P1R: 'NA' } }, /no bits were masked/],
    ['a gain of 0', { keywords: { $P1G: 0 } }, /read as 1/],
    ['10 bits in 16', { keywords: { $P1B: 10, $P2B: 10 } }, /padded/],
    [
      '10 bits packed',
      { keywords: { $P1B: 10, $P2B: 10, $BYTEORD: '4,3,2,1' }, data: Buffer.from('0040200c04014060', 'hex') },
      /packed/,
    ],
    ['bits above the range', { data: u16(1 + 1024, 2, 3 + 4096, 4, 5, 6) }, /A \(2 values\)/],
    [
      'floats with a log amplifier',
      { keywords: { ...FLOATS, $P1E: '4,1' }, data: f32(1, 2, 3, 4, 5, 6) },
      /always linear/,
    ],
    ['time without a step', { keywords: { $P2N: 'Time', $P2G: 0.01 } }, /\$TIMESTEP/],
  ])('%s', (_, spec, warning) => {
    const sample = read(padded(spec));
    expect(valuesOf(withValues(sample, 'scaled'))).toEqual(CLEAN);
    expect(sample.warnings.join('\n')).toMatch(warning);
  });
});

describe('a broken file is refused with the cause', () => {
  test.each([
    [
      'too many events',
      buildFcs({ keywords: { $TOT: 4e15 } }),
      /4,000,000,000,000,000 events .* 3 complete events/,
    ],
    ['too few events', buildFcs({ keywords: { $TOT: 2 } }), /2 events .* 3 complete events/],
    ['no events but data', buildFcs({ keywords: { $TOT: 0 } }), /0 events .* 3 complete events/],
    ['a cut in DATA', buildFcs().subarray(0, -3), /truncated.*recover the complete events/],
    ['a cut in TEXT', buildFcs().subarray(0, 90), /inside its TEXT/],
    [
      'two wrong places',
      padded({ header: ([b, e]) => [b + 2, e], text: ([b, e]) => [b + 3, e] }),
      /neither fits/,
    ],
    [
      '10 bits that fit no layout',
      buildFcs({ keywords: { $P1B: 10, $P2B: 10, $TOT: 9 } }),
      /neither packed nor padded/,
    ],
    ['histograms', buildFcs({ keywords: { $MODE: 'U' } }), /histograms/],
    ['a byte order', buildFcs({ keywords: { $BYTEORD: '1,1' } }), /\$BYTEORD/],
    ['a missing width', buildFcs({ keywords: { $P2B: null } }), /\$P2B is missing/],
    ['another format', Buffer.from('%PDF-1.7'), /no FCS file/],
    ['nothing', Buffer.alloc(0), /empty/],
  ])('%s', (_, bytes, cause) => expect(() => read(bytes)).toThrow(cause));

  test('complete events are recovered on request', () => {
    const sample = read(buildFcs().subarray(0, -3), { recover: true });
    expect(valuesOf(sample)).toEqual([
      [1, 3],
      [2, 4],
    ]);
    expect(sample.warnings.join()).toContain('recovered');
  });
});

describe('values', () => {
  const one = (keywords, hex) =>
    valuesOf(open({ keywords: { $TOT: 1, ...keywords }, data: Buffer.from(hex, 'hex') })).flat();

  test('integers of every width are unsigned', () => {
    expect(one({ $P1B: 8, $P1R: 256, $P2B: 32, $P2R: 4294967295 }, 'ffffffffff')).toEqual([255, 4294967295]);
    expect(
      one(
        { $P1B: 24, $P1R: 2 ** 24, $P2B: 64, $P2R: 2 ** 50, $BYTEORD: '4,3,2,1' },
        '0102030001000000000001',
      ),
    ).toEqual([0x010203, 2 ** 48 + 1]);
  });

  test('3,4,1,2 is the high word first, each word low byte first', () => {
    expect(one({ $BYTEORD: '3,4,1,2', $P1B: 32, $P1R: 2 ** 32, $P2R: 65536 }, '020104030605')).toEqual([
      0x01020304, 0x0506,
    ]);
  });

  test('1,2 and 2,1 order the bytes of a word', () => {
    expect(one({ $BYTEORD: '1,2' }, '01020300')).toEqual([0x0201, 3]);
    expect(one({ $BYTEORD: '2,1' }, '01020300')).toEqual([0x0102, 0x0300]);
  });

  test('FCS 3.2 gives each channel its own type', () => {
    expect(one({ $DATATYPE: 'D', $P1B: 64, $P2DATATYPE: 'I', $MODE: null }, '9a9999999999b93f0700')).toEqual([
      0.1, 7,
    ]);
    expect(open({ version: '3.2' }).version).toBe('3.2');
  });

  test('ASCII is read with fixed widths and with separators', () => {
    expect(
      valuesOf(open({ keywords: { $DATATYPE: 'A', $P1B: 2, $P2B: 1 }, data: Buffer.from('012 34056') })),
    ).toEqual(CLEAN);
    expect(
      valuesOf(
        open({ keywords: { $DATATYPE: 'A', $P1B: '*', $P2B: '*' }, data: Buffer.from('1,2\r\n3\t4  5 6') }),
      ),
    ).toEqual(CLEAN);
  });

  test('floats are never masked or clipped, and NaN is counted', () => {
    const sample = open({ keywords: FLOATS, data: f32(5000, -7.5, NaN, 1, 2, 3) });
    expect(valuesOf(sample)).toEqual([
      [5000, NaN, 2],
      [-7.5, 1, 3],
    ]);
    expect(sample.warnings.join()).toContain('A (1 value)');
  });

  test('masking can be turned off', () =>
    expect(open({ data: u16(2000, 2, 3, 4, 5, 6) }, { mask: false }).columns[0][0]).toBe(2000));

  test('amplifiers and gains are undone', () => {
    const sample = open({ keywords: { $P1E: '4,0', $P2G: 4 }, data: u16(0, 8, 256, 2, 512, 0) });
    expect(valuesOf(withValues(sample, 'scaled'))).toEqual([
      [1, 10, 100],
      [2, 0.5, 0],
    ]);
  });

  test('no events is a valid sample', () => {
    expect(
      open({ keywords: { $TOT: 0 }, data: Buffer.alloc(0), header: () => [0, 0], text: () => [0, 0] }).events,
    ).toBe(0);
  });
});

describe('from the file to the counts', () => {
  const dimensions = ['A', 'B'].map((source) => ({ source, compensation: 'FCS' }));
  const rowsOf = (sample, shape, wanted) =>
    statisticsRows(
      gatedBy(sample, {
        gates: [{ id: 'g', name: 'g', parent: null, shape: { dimensions, ...shape } }],
        matrices: {},
      }),
      wanted,
    );
  const BOX = {
    kind: 'rectangle',
    sides: [
      [null, 9],
      [0, null],
    ],
  };

  test.each([
    BOX,
    {
      kind: 'polygon',
      vertices: [
        [0, 0],
        [99, 0],
        [0, 99],
      ],
    },
    {
      kind: 'ellipsoid',
      mean: [0, 0],
      covariance: [
        [1, 0],
        [0, 1],
      ],
      distanceSquare: 99,
    },
  ])('an event with a NaN is in the total, and in no $kind', (shape) => {
    const sample = open({ keywords: FLOATS, data: f32(NaN, 1, 2, NaN, 3, 4) });
    expect(rowsOf(sample, shape)).toMatchObject([{ count: 1, percentOfTotal: 100 / 3 }]);
  });

  test('a sample without events has a count of 0, and no other statistic', () => {
    const sample = open({ keywords: { $TOT: 0 }, data: Buffer.alloc(0) });
    expect(rowsOf(sample, BOX, ['median'])).toMatchObject([
      {
        count: 0,
        percentOfParent: null,
        percentOfTotal: null,
        intensities: [
          { statistic: 'median', channel: 'A', value: null },
          { statistic: 'median', channel: 'B', value: null },
        ],
      },
    ]);
  });

  test('statistics are in intensities, whatever the scale of the gate', () => {
    const scale = { kind: 'log', T: 1e4, M: 4 };
    const shape = { ...BOX, dimensions: dimensions.map((dimension) => ({ ...dimension, scale })) };
    expect(rowsOf(open(), shape, ['median'])[0].intensities).toEqual([
      { statistic: 'median', channel: 'A', value: 3 },
      { statistic: 'median', channel: 'B', value: 4 },
    ]);
  });

  test('time stays in ticks, and `sluice inspect` gives their length', () => {
    const path = join(folder(), 'timed.fcs');
    writeFileSync(path, buildFcs({ keywords: { $P2N: 'Time', $TIMESTEP: 0.01 } }));
    expect(valuesOf(withValues(readSample({ path, name: 'timed' }), 'scaled'))).toEqual(CLEAN);
    expect(sluice('inspect', path).stdout).toContain('0.01 seconds a tick');
  });
});

test('keywords ignore case and padding, and a doubled delimiter is one', () => {
  const sample = open({
    keywords: { $TOT: null, ' $tot': '0003', $P1S: 'CD3//CD19', $Op: Buffer.from('José').toString('latin1') },
  });
  expect(sample).toMatchObject({
    events: 3,
    warnings: [],
    channels: [{ label: 'CD3/CD19' }, { label: null }],
  });
  expect(sample.keywords.get('$OP')).toBe('José');
});

test('a line feed may be the delimiter, as FCS 3.2 recommends', () => {
  const sample = open({
    version: '3.2',
    keywords: { $P1S: 'a//b' },
    edit: (text) => text.replaceAll('/', '\n'),
  });
  expect([valuesOf(sample), sample.channels[0].label, sample.warnings]).toEqual([CLEAN, 'a\nb', []]);
});

test('a supplement adds keywords, and overrides none', () => {
  const supplement = '/$SRC/blood/$TOT/9/';
  const placed = (begin, end) => buildFcs({ keywords: { $BEGINSTEXT: `0${begin}`, $ENDSTEXT: `0${end}` } });
  const { length } = placed(100, 100);
  const sample = read(
    Buffer.concat([placed(length, length + supplement.length - 1), Buffer.from(supplement)]),
  );
  expect([sample.keywords.get('$SRC'), sample.events, sample.warnings]).toEqual(['blood', 3, []]);
});

test('repeated names keep their text, and a repeated marker is not guessed at', () => {
  const { channels, keywords } = open({ keywords: { $P2N: 'A', $P1S: 'CD3', $P2S: 'CD3' } });
  expect([channels[1].name, keywords.get('$P2N')]).toEqual(['A_2', 'A']);
  expect(() => findChannel(channels, 'CD3')).toThrow('Name one of: A, A_2');
});

test("a plate's wells are counted from each other, and found again once the file has changed", () => {
  const path = join(folder(), 'plate.fcs');
  const wells = (count) =>
    Array.from({ length: count }, (_, well) => ({ keywords: { $TOT: 1 }, data: u16(count, well) }));
  for (const count of [3, 5]) {
    writeFileSync(path, chained(...wells(count)));
    expect(sourcesOf({ path, name: 'plate' }).map((source) => valuesOf(loadSample(source)).flat())).toEqual(
      wells(count).map((_, well) => [count, well]),
    );
  }
});

test('each data set has its own keywords and offsets', () => {
  const bytes = chained({ version: '2.0' }, { keywords: { $TOT: 1, $P1N: 'X' }, data: u16(8, 9) });
  expect(read(bytes, { dataset: 2 })).toMatchObject({
    datasets: 2,
    version: '3.1',
    channels: [{ name: 'X' }, { name: 'B' }],
  });
  expect(valuesOf(read(bytes, { dataset: 2 }))).toEqual([[8], [9]]);
  expect(() => read(bytes, { dataset: 3 })).toThrow('it has 2 data sets');
});

test("a list-mode file's second copy gets the markers of the first", () => {
  const first = open({ keywords: { $P1N: 'FL1 INT LOG', $P1S: 'CD4', $P2N: 'FS INT LIN' } });
  const second = open({ keywords: { $P1N: 'FS-A', $P2N: 'FL1-A' } });
  expect(borrowMarkers(second, first).channels.map(({ label }) => label)).toEqual([null, 'CD4']);
});

describe('spillover', () => {
  const MATRIX = '2,A,B,1,0.5,0,1';

  test('$SPILLOVER is preferred, and a difference reported', () => {
    const sample = open({ keywords: { SPILL: '2,A,B,1,0,0,1', $SPILLOVER: MATRIX } });
    expect(sample.spillover.matrix).toEqual([
      [1, 0.5],
      [0, 1],
    ]);
    expect(sample.warnings.join()).toContain('different matrices');
  });

  test('a matrix in percentages is reported', () =>
    expect(open({ keywords: { SPILL: '2,A,B,100,50,0,100' } }).warnings).toEqual([
      expect.stringContaining('rescales A, B'),
    ]));

  test('numbers are positions', () =>
    expect(open({ keywords: { SPILL: '2,2,1,1,0,0,1' } }).spillover.detectors).toEqual(['B', 'A']));

  test.each(['2,A,B', '2,A,B,1,0,5,0,1', '2,A,B,1,x,0,1'])(
    '%s leaves the sample uncompensated, and says why',
    (text) => {
      expect(open({ keywords: { SPILL: text } })).toMatchObject({
        spillover: null,
        warnings: [expect.stringContaining('not applied')],
      });
    },
  );

  test('a missing channel is named, and the matrix is not shrunk', () => {
    const sample = open({ keywords: { SPILL: '2,A,C,1,0.1,0.2,1' } });
    expect(sample.warnings.join()).toContain('lacks: C');
    expect(() => withValues(sample, 'compensated')).toThrow('needs C');
  });

  test('compensated values are not compensated again', () => {
    const sample = open({ keywords: { $P1N: 'FJComp-A', SPILL: MATRIX } });
    expect(valuesOf(withValues(sample, 'compensated'))).toEqual(CLEAN);
  });
});

test('events past 4 GB are found', () => {
  const start = 2 ** 32 + 1000;
  const path = join(folder(), 'sparse.fcs');
  const file = openSync(path, 'w');
  writeSync(
    file,
    buildFcs({
      keywords: { $BEGINDATA: start, $ENDDATA: start + 11 },
      header: () => [0, 0],
      data: Buffer.alloc(0),
    }),
  );
  ftruncateSync(file, start);
  writeSync(file, u16(1, 2, 3, 4, 5, 6), 0, 12, start);
  closeSync(file);
  expect(valuesOf(readSample({ path, name: 'sparse' }))).toEqual(CLEAN);
});

describe('damaged bytes are read or refused', () => {
  function outcomeOf(bytes, recover) {
    try {
      const { events, columns } = read(bytes, { recover });
      // A value takes one bit at least.
      return columns.every(({ length }) => length === events) && events * columns.length <= 8 * bytes.length;
    } catch (error) {
      if (error instanceof InputError) return true;
      throw error;
    }
  }

  test('at random places', () => {
    const files = [
      buildFcs({ keywords: { SPILL: '2,A,B,1,0.5,0,1', $P1E: '4,1' } }),
      chained({}, { keywords: FLOATS, data: f32(1, 2, 3, 4, 5, 6) }),
    ];
    const byte = fc.oneof(fc.nat(255), fc.constantFrom(...Buffer.from('0123456789/,.- *')));
    const edits = fc.array(fc.tuple(fc.nat(), byte), { minLength: 1, maxLength: 4 });
    const property = fc.property(
      fc.constantFrom(...files),
      edits,
      fc.nat(12),
      fc.boolean(),
      (file, changes, cut, recover) => {
        const bytes = Buffer.from(file.subarray(0, file.length - cut));
        for (const [place, value] of changes) bytes[place % bytes.length] = value;
        expect(outcomeOf(bytes, recover)).toBe(true);
      },
    );
    fc.assert(property, { numRuns: 10_000 });
  });

  test('with false keywords', () => {
    const names = [
      '$TOT',
      '$PAR',
      '$P1B',
      '$P2B',
      '$P1R',
      '$P1E',
      '$P1G',
      '$DATATYPE',
      '$BYTEORD',
      '$BEGINDATA',
      '$ENDDATA',
      '$NEXTDATA',
      '$BEGINSTEXT',
      '$ENDSTEXT',
      'SPILL',
    ];
    const values = [
      null,
      -1,
      0,
      1,
      3,
      7,
      64,
      58,
      300,
      0.5,
      2 ** 31,
      2 ** 53,
      '1e400',
      '*',
      'A',
      'F',
      'D',
      '4,1',
      ' ',
    ];
    const keywords = fc.dictionary(fc.constantFrom(...names), fc.constantFrom(...values), { maxKeys: 4 });
    const property = fc.property(keywords, fc.boolean(), fc.boolean(), (lies, recover, blank) => {
      expect(outcomeOf(buildFcs({ keywords: lies, ...(blank && { header: () => [0, 0] }) }), recover)).toBe(
        true,
      );
    });
    fc.assert(property, { numRuns: 10_000 });
  });
});
