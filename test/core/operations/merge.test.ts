import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { mean, median, range } from 'd3-array';
import { describe, expect, test } from 'vitest';
import { withValues } from '../../../core/cytometry/values.ts';
import { readCellTypes } from '../../../core/formats/tables/cell-types.ts';
import { mergeTubes } from '../../../core/operations/merge/merge-tubes.ts';
import { peaksOf } from '../../../core/operations/merge/peaks.ts';
import { byPattern, likelyRule, specimensBy } from '../../../core/operations/merge/specimens.ts';
import { samplesIn } from '../../support/cohorts.ts';
import { dataPath, lacks, scratch } from '../../support/data.ts';
import { clusters, fcsBytes, read } from '../../support/samples.ts';
import { doubleShare, EXPERIMENTS, gridDivergence, splitTube } from '../../support/split-tube.ts';
import { doublePositives, HELPERS, tubeOf, valuesIn } from '../../support/tubes.ts';

const folder = scratch();

/** By way of a file. */
function merge(tubes, options = {}) {
  const warnings = [];
  const merged = mergeTubes(tubes, options, (message) => warnings.push(message));
  const sample = read(fcsBytes(merged.sample));
  return { ...merged, sample, warnings, names: sample.channels.map(({ name }) => name) };
}

const first = tubeOf('one', 1, { FL1: 'CD3', FL2: 'CD4' });
const second = tubeOf('two', 2, { FL1: 'CD3', FL2: 'CD8' });
const typesOf = (...rows) => ({
  markers: ['cd-4', 'CD8 PE'],
  types: rows.map((signs) => ({ name: signs, signs: [...signs] })),
});

describe('two tubes', () => {
  const { sample, names, account, quality, warnings } = merge([first, second]);

  test('keep their events in order and bit for bit, and take every other value from a real donor', () => {
    expect([names, warnings]).toEqual([['FSC-H', 'FL1', 'CD4 (imputed)', 'CD8 (imputed)', 'Tube'], []]);
    expect(valuesIn(sample, 'Tube')).toEqual(range(2000).map((event) => (event < 1000 ? 1 : 2)));
    expect(valuesIn(sample, 'CD3')).toEqual([...valuesIn(first, 'CD3'), ...valuesIn(second, 'CD3')]);
    expect(valuesIn(sample, 'CD4').slice(0, 1000)).toEqual(valuesIn(first, 'CD4'));
    expect(valuesIn(sample, 'CD8').slice(1000)).toEqual(valuesIn(second, 'CD8'));
    expect(new Set(valuesIn(sample, 'CD4'))).toEqual(new Set(valuesIn(first, 'CD4')));
  });

  test('have no false cloud with a built-in table, and say what that rests on', () => {
    expect(doublePositives(sample)).toBe(0);
    expect(account[0]).toContain('built-in table');
    expect(quality.links).toEqual([{ markers: ['CD4', 'CD8'], basis: 'table' }]);
    expect(sample.keywords.get('SLUICE_MERGE_NOTES')).toContain('rest on the table alone: CD4 and CD8');
  });

  test('have one by plain nearest neighbour, and without a table say that nothing links them', () => {
    const [plain, blind] = [{ method: 'nn' }, { cellTypes: null }].map((options) =>
      merge([first, second], options),
    );
    expect(doublePositives(plain.sample)).toBeGreaterThan(300);
    expect([plain, blind].map((each) => each.quality.links[0].basis)).toEqual(['nothing', 'nothing']);
    expect(blind.account[0]).toContain('started from the shared channels');
  });

  test("follow the user's table, and warn if it does not fit", () => {
    expect(doublePositives(merge([first, second], { cellTypes: typesOf('+-', '-+') }).sample)).toBe(0);
    expect(merge([first, second], { cellTypes: typesOf('++', '--') }).warnings).toEqual([
      expect.stringContaining('disagree on the cell type of 20%'),
    ]);
    expect(() => merge([first, second], { cellTypes: { ...typesOf('+-'), markers: ['X', 'Y'] } })).toThrow(
      'no column for any',
    );
  });
});

test('the quality is high, and a pair needs no table, where a shared marker tells the cells apart', () => {
  const tubes = ['CD4', 'CD8'].map((marker, seed) => tubeOf(marker, seed, { FL1: 'CD2', FL2: marker }));
  const { quality, sample } = merge(tubes, { cellTypes: null });
  expect([quality.figure > 0.95, quality.links[0].basis, doublePositives(sample)]).toEqual([
    true,
    'shared',
    0,
  ]);
  expect(merge([first, second]).quality.figure).toBeLessThan(0.15);
});

test('channels match by marker, in any spelling and any detector', () => {
  const other = tubeOf('two', 2, { FL1: ['CD8-FITC', 'CD8'], FL2: ['cd-3 PE', 'CD3'] });
  const { names, sample, warnings } = merge([first, other]);
  expect([names, warnings]).toEqual([['FSC-H', 'CD3', 'CD4 (imputed)', 'CD8 (imputed)', 'Tube'], []]);
  expect(valuesIn(sample, 'CD3').slice(1000)).toEqual(valuesIn(other, 'FL2'));
});

test('one marker on two dyes that read differently is matched on, and never mixed in one channel', () => {
  const tubes = [
    tubeOf('one', 1, { FL1: ['CD2 FITC', 'CD2'], FL2: 'CD4' }),
    tubeOf('two', 2, { FL1: 'CD8', FL2: ['CD2 PE', 'CD2', (value) => 600 + value / 3] }),
  ];
  const { names, sample, warnings } = merge(tubes, { method: 'nn' });
  expect(names).toEqual(expect.arrayContaining(['CD2 (imputed)', 'CD2 PE (imputed)']));
  expect([warnings, doublePositives(sample)]).toEqual([
    [expect.stringContaining('CD2 is on FITC and PE')],
    0,
  ]);
});

test('an isotype tube gets every marker, and its controls match nothing', () => {
  const control = tubeOf('iso', 3, { FL1: 'CD3', FL2: ['IgG1-PE', 'IgG1'], FL3: ['IgG1-APC', 'IgG1'] });
  const { names, sample } = merge([control, first, second]);
  expect(names.slice(-3)).toEqual(['IgG1 PE (imputed)', 'IgG1 APC (imputed)', 'Tube']);
  expect(doublePositives(sample)).toBe(0);
  expect(
    valuesIn(sample, 'CD4')
      .slice(0, 1000)
      .filter((value) => value > 475).length / 1000,
  ).toBeCloseTo(0.6, 1);
});

test('of several tubes with a marker, the joint model takes donors from all, and the pairwise from the largest', () => {
  const [small, large] = [tubeOf('small', 4, { FL1: 'CD3', FL2: 'CD8' }), second];
  const fewer = { ...small, events: 999, columns: small.columns.map((column) => column.subarray(1)) };
  const own = new Set(valuesIn(large, 'CD8'));
  const [joint, pairwise] = ['joint', 'pairwise'].map(
    (model) => merge([first, fewer, large], { method: `cluster-nn:model=${model}` }).sample,
  );
  const fromLarge = (sample) =>
    mean(valuesIn(sample, 'CD8').slice(0, 1000), (value) => Number(own.has(value)));
  expect([fromLarge(joint), fromLarge(pairwise)]).toEqual([expect.closeTo(0.5, 0.8), 1]);
  expect([doublePositives(joint), doublePositives(pairwise)]).toEqual([0, 0]);
});

test('a shifted tube is named, and aligning it changes the donors and no measured value', () => {
  const shifted = tubeOf('two', 2, { FL1: ['CD2', 'CD2', (value) => value + 300], FL2: 'CD8' });
  const tubes = [tubeOf('one', 1, { FL1: 'CD2', FL2: 'CD4' }), shifted];
  const [plain, aligned] = [false, true].map((align) => merge(tubes, { method: 'nn', align }));
  expect(plain.warnings[1]).toMatch(/^two is shifted against the other tubes in CD2/);
  expect(doublePositives(plain.sample)).toBeGreaterThan(300);
  expect(doublePositives(aligned.sample)).toBeLessThan(25);
  expect(valuesIn(aligned.sample, 'CD2').slice(1000)).toEqual(valuesIn(shifted, 'CD2'));
});

test('each tube is compensated by its own matrix, and the result is marked as compensated', () => {
  const spillover = {
    fluorochromes: ['FL1', 'FL2'],
    detectors: ['FL1', 'FL2'],
    matrix: [
      [1, 0],
      [0.5, 1],
    ],
  };
  const tubes = [first, second].map((tube) => {
    const [FSC, FL1, FL2] = tube.columns;
    return read(
      fcsBytes({
        ...tube,
        spillover,
        columns: [FSC, FL1.map((value, event) => Math.fround(value + 0.5 * FL2[event])), FL2],
      }),
    );
  });
  const { sample, warnings } = merge(tubes);
  expect(valuesIn(sample, 'CD3')).toEqual(
    tubes.flatMap((tube) => valuesIn(withValues(tube, 'compensated', { narrow: true }), 'CD3')),
  );
  expect([sample.compensated, sample.spillover, warnings, doublePositives(sample)]).toEqual([
    true,
    null,
    [],
    0,
  ]);
});

test('an event without a value gets none, and gives none', () => {
  const gapped = { ...first, columns: first.columns.with(1, first.columns[1].with(5, NaN)) };
  const { sample, warnings } = merge([gapped, second]);
  expect(warnings).toEqual(['one: nothing was imputed for 1 event without a value on CD3.']);
  expect(valuesIn(sample, 'CD8').flatMap((value, event) => (Number.isNaN(value) ? event : []))).toEqual([5]);
  expect(median(valuesIn(sample, 'CD8').slice(0, HELPERS))).toBeLessThan(300);
});

test('tubes that cannot be matched are refused with the reason', () => {
  const bare = [first, second].map((tube) => ({
    ...tube,
    channels: tube.channels.slice(2),
    columns: tube.columns.slice(2),
  }));
  expect(() => merge(bare)).toThrow('one has CD4. two has CD8.');
  expect(() => merge([first, tubeOf('two', 2, { FL1: [null, 'CD3'] })])).toThrow(
    'two does not say which markers are in FL1',
  );
  expect(() => merge([first])).toThrow('2 to 32 tubes');
  expect(() => merge([merge([first, second]).sample, first])).toThrow('imputed channels already');
});

test('peaks are found on both sides of a valley or in a tail, and not in one cloud', () => {
  const peaks = (...specs) =>
    peaksOf(
      clusters(
        specs.map(([centre, count]) => ({ centre: [centre], count })),
        1,
        1,
      ).points[0].sort(),
    );
  expect(peaks([0, 5000], [6, 3000])).toEqual([0, 6].map((peak) => expect.closeTo(peak, 0)));
  expect(peaks([0, 9800], [8, 200])).toEqual([0, 8].map((peak) => expect.closeTo(peak, 0)));
  expect(peaks([0, 9000], [2, 600], [4, 400])[1]).toBeGreaterThan(3);
  expect([peaks([0, 10_000]), peaks([0, 300]), peaksOf(new Float64Array(50))]).toEqual([null, null, null]);
});

describe('a table of cell types', () => {
  async function typesIn(content) {
    const path = join(folder(), 'types.csv');
    writeFileSync(path, content);
    return readCellTypes(path, () => {});
  }
  const clean = {
    markers: ['CD3', 'CD4', 'CD8'],
    types: [
      { name: 'Helper', signs: ['+', '+', '-'] },
      { name: 'B', signs: ['-', '', ''] },
    ],
  };

  test.each([
    'type,CD3,CD4,CD8\nHelper,+,+,-\nB,-,,\n',
    'Remarks,type,CD3,CD4,CD8\nchecked,Helper,+,+,-\n,B,-,,\n',
    "Our panel\r\n\r\n;CD3;CD4;CD8\r\nHelper;'+;'+;'-\r\n;;;\r\nB;–\r\n",
    Buffer.from('\uFEFFCD3\tCD4\tCD8\tName\npos\t++\t−\tHelper\nNeg\t+/-\t\tB\n', 'utf16le'),
  ])('is read as people save it: %j', async (content) => {
    expect(await typesIn(content)).toEqual(clean);
  });

  test.each([
    ['type,CD3\nHelper,+\nB,dim\n', 'B has "dim" for CD3'],
    ['Helper,+,-\nB,-,+\n', 'column 2 has no heading'],
    ['type,CD3,cd3\nHelper,+,-\n', 'two columns are headed'],
    ['type,CD3\n', 'no cell type'],
  ])('is refused where it is unclear: %j', (content, cause) =>
    expect(typesIn(content)).rejects.toThrow(cause),
  );
});

test('specimens are told by a keyword, by the names or by a pattern', () => {
  const tubesOf = (names, source = () => 'blood') =>
    names.map((name, index) => ({
      name,
      folder: 'today',
      panel: String(index % 2),
      keywords: new Map([['$SRC', source(index)]]),
    }));
  const found = (tubes, rule = likelyRule(tubes)) =>
    rule && specimensBy(tubes, rule).specimens.map(({ name, tubes: own }) => `${name} ${own.length}`);
  expect(found(tubesOf(['a', 'b', 'c', 'd'], (index) => (index < 2 ? 'X' : 'Y')))).toEqual(['X 2', 'Y 2']);
  expect(found(tubesOf(['P1_Tube1', 'p1_tube2', 'P11_Tube_001', 'P11_Tube_002']))).toEqual(['P1 2', 'P11 2']);
  expect(found(tubesOf(['7 lymph', '7 myeloid', '8 lymph', '8 myeloid']))).toEqual(['7 2', '8 2']);
  expect(found(tubesOf(['a', 'b', 'c', 'd']))).toBeUndefined();
  expect(found(tubesOf(['L(7)a', 'M(7)b', 'L(8)a', 'odd']), byPattern('*({specimen})*'))).toEqual([
    '7 2',
    '8 1',
  ]);
});

const load = (...path) => samplesIn([dataPath('cohorts', ...path)]);

test.skipIf(lacks('cohorts/hipc-tcell'))(
  'a split HIPC tube comes back, without the false CD4+ CD8+ cloud',
  () => {
    const [[truth], experiment] = [load('hipc-tcell/yale_donor1_a.fcs'), EXPERIMENTS['hipc-tcell']];
    const tubes = splitTube(truth, experiment, 1);
    const [own, plain] = [{ cellTypes: experiment.cellTypes }, { method: 'nn' }].map(
      (options) => merge(tubes, options).sample,
    );
    const [kl, plainKl] = [own, plain].map((sample) => gridDivergence(sample, truth, experiment.own.flat()));
    expect(kl / plainKl).toBeLessThan(0.15);
    expect([doubleShare(own, truth) < 0.01, doubleShare(plain, truth) > 0.15]).toEqual([true, true]);
  },
);

test.skipIf(lacks('cohorts/leukaemia-7tube'))(
  'both seven-tube cases merge, and only the shifted tubes are named',
  () => {
    const tubes = load('leukaemia-7tube');
    const shifted = [tubes.slice(0, 7), tubes.slice(7)].map((own) => {
      const { sample, warnings } = merge(own);
      expect(sample.channels).toHaveLength(3 + 28 + 1);
      expect(valuesIn(sample, 'CD45')).toEqual(own.flatMap((tube) => valuesIn(tube, 'CD45')));
      return warnings.flatMap((warning) => /^(\w+) is shifted/.exec(warning)?.[1] ?? []);
    });
    expect(shifted).toEqual([[], ['case2_tube4', 'case2_tube5']]);
  },
);
