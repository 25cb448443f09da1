import { once } from 'node:events';
import { copyFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { range } from 'd3-array';
import { build } from 'esbuild';
import { describe, expect, it } from 'vitest';
import { ROOT } from '../../../bin/paths.js';
import { gatedBy } from '../../../core/gating/models/scorer.ts';
import { percentText } from '../../../core/report/pdf/figures.ts';
import { caseReport, cohortReport } from '../../../core/report/pdf/reports.ts';
import { runsOf } from '../../../core/report/pdf/runs.ts';
import manifest from '../../../package.json' with { type: 'json' };
import { scratch } from '../../support/data.ts';
import {
  dotsPerInchOfPdf,
  lacksPoppler,
  pagesOfPdf,
  pictureOfPdf,
  textOfPdf,
  wordsOfPdf,
} from '../../support/pdf.ts';
import { sampleOf } from '../../support/samples.ts';

const folder = scratch();
const TIME = '2026-03-04T05:06:07Z';
const LINEAR = { kind: 'linear', T: 1000, A: 0 };
const SPECIMENS = [
  'Échantillon',
  'Mẫu vật',
  'Δείγμα',
  'Образец',
  '标本',
  '標本',
  '検体サンプル',
  '검체',
  'عينة',
  'نمونه',
  'דגימה',
  'प्रतिदर्श',
  'ตัวอย่าง',
  'Նմուշ',
  'ნიმუში',
  'ናሙና',
  'পরীক্ষা',
  'மாதிரி',
  'పరీక్ష',
  'પરીક્ષણ',
  'ਪ੍ਰੀਖਿਆ',
  'ಪರೀಕ್ಷೆ',
  'സാമ്പിൾ',
  'ପରୀକ୍ଷା',
  'නියැදිය',
  'គំរូ',
  'ຕົວຢ່າງ',
  'နမူနာ',
  '−1 ≈ 2',
];

const axis = (source) => ({ source, compensation: 'FCS' });
const box = (id, parent, sides) => ({
  id,
  name: id,
  parent,
  shape: { kind: 'rectangle', dimensions: Object.keys(sides).map(axis), sides: Object.values(sides) },
});

/** 1,500 events about (200, 200) and 500 about (700, 800). 100 of those have the imputed marker. */
function tubeOf(rest = {}) {
  const events = range(2000);
  const sample = sampleOf({
    CD3: events.map((event) => (event < 1500 ? 180 : 680) + (event % 41)),
    CD4: events.map((event) => (event < 1500 ? 180 : 780) + (event % 37)),
    'CD8 (imputed)': events.map((event) => (event < 1900 ? 100 : 900)),
  });
  const gates = [
    box('Helpers', null, { CD3: [500, 900], CD4: [600, 950] }),
    box('Double', 'Helpers', { 'CD8 (imputed)': [500, null] }),
  ];
  return {
    outcome: gatedBy(sample, { gates, matrices: {} }),
    fileHash: 'f'.repeat(64),
    warnings: [],
    layout: {},
    scales: new Map(sample.channels.map(({ name }) => [name, LINEAR])),
    ...rest,
  };
}

const caseOf = (rest = {}) => ({
  name: 'Specimen 7',
  tubes: [],
  comments: [],
  signature: null,
  hashes: {},
  ...rest,
});
const commenting = (...texts) =>
  caseReport(caseOf({ comments: texts.map((text) => ({ time: TIME, user: 'lab', text })) }));
const rowOf = (sample, path, count, rest = {}) => ({
  sample,
  path,
  population: path,
  count,
  percentOfParent: count / 100,
  percentOfTotal: count / 200,
  imputed: [],
  intensities: [],
  ...rest,
});
const memberOf = (name, rest = {}) => ({ name, details: [], well: null, ...rest });
const cohortOf = (rest) => ({
  title: 'Run 3',
  rows: [],
  samples: [],
  ranges: {},
  warnings: [],
  failures: [],
  hashes: {},
  ...rest,
});

describe('figures and shaping', () => {
  it('never rounds a percentage into another meaning', () => {
    expect([0, 0.00012345, 12.345678, 99.9991, 100, null].map((percent) => percentText(percent))).toEqual([
      '0.00',
      '0.000123',
      '12.35',
      '99.999',
      '100.00',
      '–',
    ]);
    expect(percentText(20.0004, [10, 20])).toBe('20.0004');
    expect(percentText(9.998, [10, 20])).toBe('9.998');
  });

  it('joins Arabic letters, and keeps digits and Latin words forwards within text from the right', () => {
    const glyphs = (text) =>
      runsOf(text).flatMap((run) => run.font.layout(run.text).glyphs.map(({ id }) => id));
    expect(glyphs('عمل')).toHaveLength(3);
    for (const letter of 'عمل') expect(glyphs('عمل')).not.toContain(glyphs(letter)[0]);
    expect(glyphs('١٢٣')).toEqual(['١', '٢', '٣'].flatMap(glyphs));
    expect(glyphs('דם')).toEqual(['ם', 'ד'].flatMap(glyphs));
    expect(runsOf('דגימה (CD4) דם').map(({ text }) => text)).toEqual([
      'דם',
      ' ',
      '(',
      'CD4',
      ')',
      ' ',
      'דגימה',
    ]);
  });

  it('has a real glyph for every character that it does not spell out', () => {
    for (const bold of [false, true])
      for (const { font, text } of runsOf(SPECIMENS.join(' '), bold))
        expect(
          font.layout(text).glyphs.map(({ id }) => id),
          text,
        ).not.toContain(0);
  });
});

describe.skipIf(lacksPoppler)('a case report (needs Poppler)', () => {
  it('has the numbers, the ranges, and what was learned and imputed', async () => {
    const tube = tubeOf({
      layout: { ranges: { Helpers: [30, 60], Double: [null, 5] } },
      warnings: ['The clock ran backwards.'],
      findings: ['Nine events rank high.'],
      details: [['Site', 'Marrow']],
      accepted: new Set(['Helpers']),
    });
    tube.outcome.reviews = new Map([
      ['Helpers', { confidence: 0.5, reasons: ['moved far'] }],
      ['Double', { confidence: 0.25, reasons: ['no valley'] }],
    ]);
    const text = textOfPdf(await caseReport(caseOf({ tubes: [tube], hashes: { Model: 'a'.repeat(64) } })));
    for (const expected of [
      '2 populations outside the reference range · 1 learned gate in doubt',
      'Helpers 500 25.00 25.00 Low 30 – 60 learned\n',
      'Double 100 5.00 20.00 High up to 5 learned, needs a look, imputed',
      'Helpers 25.00%',
      'Double 20.00%',
      'Helpers 0.50 Accepted moved far',
      'Helpers/Double 0.25 Needs a look no valley',
      'not measured: CD8.',
      'Helpers/Double CD8',
      'The clock ran backwards.',
      'Nine events rank high.',
      'Site Marrow',
      'Not signed',
      `Model ${'a'.repeat(64)}`,
      `File of sample ${'f'.repeat(64)}`,
      `Made by Sluice ${manifest.version}`,
    ])
      expect(text).toContain(expected);
  });

  it('draws events and gates where the axes say, at 300 dpi', async () => {
    const layout = { plots: [{ population: null, x: axis('CD3'), y: axis('CD4') }] };
    const colours = new Map([
      ['Helpers', '#ff0000'],
      ['Double', '#ff0000'],
    ]);
    const bytes = await caseReport(caseOf({ tubes: [tubeOf({ layout, colours })] }));
    const [words, colourAt] = [wordsOfPdf(bytes), pictureOfPdf(bytes, 4)];
    const [[yZero, xZero], [yTop, xTop]] = ['0', '1000'].map((label) =>
      words.filter(({ text }) => text === label).sort((a, b) => a.left - b.left),
    );
    const [x0, x1] = [xZero, xTop].map(({ left, right }) => (left + right) / 2);
    const [y0, y1] = [yZero, yTop].map(({ top, bottom }) => (top + bottom) / 2);
    const at = (x, y) => colourAt(x0 + ((x1 - x0) * x) / 1000, y0 + ((y1 - y0) * y) / 1000);
    const isBlack = (colour) => Math.max(...colour) < 90;
    const [red, green] = at(700, 800);
    expect(red - green).toBeGreaterThan(100);
    expect(Math.max(...at(200, 200))).toBeLessThan(200);
    expect(Math.abs(at(200, 200)[0] - at(200, 200)[1])).toBeLessThan(15);
    expect(Math.min(...at(800, 200))).toBeGreaterThan(250);
    const edges = range(400, 980).filter((x) => isBlack(at(x, 720)));
    expect([edges[0], edges.at(-1)].map((x) => Math.round(x / 20) * 20)).toEqual([500, 900]);
    expect(dotsPerInchOfPdf(bytes).map((dots) => dots >= 300)).toEqual([true]);
  });

  it('plots populations that have no gates, and names a plot that cannot be made', async () => {
    const tube = tubeOf();
    const modelled = await caseReport(
      caseOf({ tubes: [{ ...tube, outcome: { ...tube.outcome, tree: undefined } }] }),
    );
    expect(textOfPdf(modelled)).toMatch(/Helpers 25.00%[^]*No population has an outline/);
    expect(dotsPerInchOfPdf(modelled)).toHaveLength(2);
    const layout = { plots: [{ population: null, x: axis('CD99'), y: null }] };
    expect(textOfPdf(await caseReport(caseOf({ tubes: [{ ...tube, layout }] })))).toContain(
      'A plot is left out: the sample has no channel "CD99"',
    );
  });

  it.each([
    [false, 'Signed'],
    [true, 'Changed since signing'],
  ])('heads and foots every page (changed: %s)', async (changed, status) => {
    const signature = { time: TIME, signer: 'Reviewer', user: 'lab', hash: 'c'.repeat(64), changed };
    const comments = [
      {
        time: TIME,
        user: 'lab',
        text: range(1500)
          .map((word) => `w${word}`)
          .join(' '),
      },
    ];
    const pages = pagesOfPdf(await caseReport(caseOf({ signature, comments })));
    expect(pages.length).toBeGreaterThan(1);
    pages.forEach((page, index) => {
      expect(page.split('\n')[0]).toBe(`Specimen 7 ${status}`);
      expect(page.split('\n').at(-1)).toMatch(
        new RegExp(
          `for research use and is not a certified medical device.* Page ${index + 1} of ${pages.length}$`,
        ),
      );
    });
    const text = pages.join('\n');
    expect(text.match(/w\d+/g).join(' ')).toBe(comments[0].text);
    expect(text).toContain('by Reviewer (account lab) on 2026-03-04 05:06:07 UTC');
    expect(text).toContain('c'.repeat(64));
    expect(text.includes('Signed off')).toBe(!changed);
  });

  it('keeps text in any script as text, and spells out what no font has', async () => {
    const literal = [String.raw`=1+1 ) Tj ET \ (`, 'constructor', '<b>office</b>'];
    const lines = textOfPdf(await commenting(...SPECIMENS, ...literal, 'a\u{10ffff}b\u0007ཀ')).split('\n');
    expect(lines).toEqual(expect.arrayContaining([...SPECIMENS, ...literal, 'a[U+10FFFF]b[U+0007][U+0F40]']));
  });

  it('keeps a name from the right from moving the figure beside it', async () => {
    const tube = tubeOf();
    tube.outcome.tree.gates[0].name = 'דגימה';
    const words = wordsOfPdf(await caseReport(caseOf({ tubes: [tube] })));
    const figure = words.find(({ text }) => text === '25.00%');
    const name = words.find(({ text, top }) => /[א-ת]/.test(text) && Math.abs(top - figure.top) < 4);
    expect(name.right).toBeLessThan(figure.left);
  });
});

describe.skipIf(lacksPoppler)('a cohort report (needs Poppler)', () => {
  it('puts doubts first, and compares groups and wells', async () => {
    const samples = range(6).map((index) =>
      memberOf(`S${index}`, {
        details: [['Arm', index < 3 ? 'control' : 'treated']],
        well: `B${index + 1}`,
        status: 'new',
      }),
    );
    const rows = samples.map(({ name }, index) =>
      rowOf(name, 'Blasts', 1000 * (index + 1), {
        review: { confidence: 0.3, reasons: index === 4 ? ['no valley'] : [] },
        imputed: index === 1 ? ['CD34'] : [],
      }),
    );
    const text = textOfPdf(
      await cohortReport(
        cohortOf({
          samples,
          rows,
          groupBy: 'arm',
          ranges: { Blasts: [15, 55] },
          warnings: [['S2', 'Few events.']],
          failures: ['S9.fcs: it is cut short.'],
          hashes: { Gates: 'b'.repeat(64) },
        }),
      ),
    );
    expect(text.match(/^S\d(?= new)/gm)).toEqual(['S4', 'S0', 'S1', 'S2', 'S3', 'S5']);
    for (const expected of [
      'S4 Blasts 0.30 no valley',
      'Blasts control 3 10.00 15.00 20.00 25.00 30.00 15 – 55 1',
      'Blasts treated 3 40.00 45.00 50.00 55.00 60.00 15 – 55 1',
      'B 10.00 20.00 30.00 40.00 50.00 60.00',
      'S0 L 10.00\nS1 * 20.00\nS2 30.00\nS3 40.00\nS4 ? 50.00\nS5 H 60.00',
      'Few events. S2',
      'S9.fcs: it is cut short.',
      'b'.repeat(64),
    ])
      expect(text).toContain(expected);
  });

  it('gives no sample the numbers of its namesake, and no well those of two samples', async () => {
    const samples = ['one', 'two'].map((arm) => memberOf('Tube', { details: [['Arm', arm]], well: 'A1' }));
    const rows = [rowOf('Tube', 'Blasts', 100), rowOf('Tube', 'Blasts', 900)];
    const both = textOfPdf(
      await cohortReport(
        cohortOf({
          samples: [...samples, memberOf('Other', { well: 'A2' })],
          rows: [...rows, rowOf('Other', 'Blasts', 500)],
          groupBy: 'Arm',
        }),
      ),
    );
    expect(both).toMatch(/Blasts one 1 1.00[^]*Blasts two 1 9.00/);
    expect(both).toContain('A ×2 5.00');
    expect(
      textOfPdf(await cohortReport(cohortOf({ samples, rows: rows.slice(1), groupBy: 'Arm' }))),
    ).toContain('Blasts (not given) 1 9.00');
  });

  it('has every count of 1,000 samples, under its population on every page', async () => {
    const samples = range(1000).map((index) => memberOf(`S${index}`));
    const rows = samples.flatMap(({ name }, index) =>
      range(7).map((column) => rowOf(name, `P${column}`, 7 * index + column)),
    );
    const found = [];
    for (const page of pagesOfPdf(await cohortReport(cohortOf({ samples, rows })))) {
      let titles;
      for (const [first, ...cells] of page.split('\n').map((line) => line.split(' '))) {
        if (first === 'Sample') titles = cells;
        else if (/^S\d+$/.test(first) && !cells[0]?.includes('.'))
          found.push(...cells.map((cell, index) => `${first} ${titles[index]} ${cell.replace(',', '')}`));
      }
    }
    expect(found.sort()).toEqual(rows.map(({ sample, path, count }) => `${sample} ${path} ${count}`).sort());
  });

  it('is made from a bundle in a worker thread', async () => {
    const outdir = folder();
    for (const name of ['node_modules', 'dist', 'bin'])
      symlinkSync(join(ROOT, name), join(outdir, name), 'junction');
    copyFileSync(join(ROOT, 'package.json'), join(outdir, 'package.json'));
    const contents = `import { parentPort, workerData } from 'node:worker_threads';
      import { cohortReport } from './core/report/pdf/reports.ts';
      parentPort.postMessage(await cohortReport(workerData));`;
    await build({
      stdin: { contents, resolveDir: ROOT },
      outdir,
      outExtension: { '.js': '.mjs' },
      bundle: true,
      splitting: true,
      platform: 'node',
      format: 'esm',
      banner: {
        js: "const require = process.getBuiltinModule('node:module').createRequire(import.meta.url);",
      },
    });
    const [bytes] = await once(
      new Worker(join(outdir, 'stdin.mjs'), { workerData: cohortOf({ title: '标本' }) }),
      'message',
    );
    expect(textOfPdf(bytes)).toContain('标本\n0 samples');
  });
});
