import * as fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { decodeText } from '../../../core/formats/read-text.ts';
import { formatEventTable, parseEventTable } from '../../../core/formats/tables/event-table.ts';
import { parseLabels } from '../../../core/formats/tables/labels.ts';
import { formatMatrix, parseMatrix } from '../../../core/formats/tables/matrix.ts';
import { csvLine } from '../../../core/formats/tables/write-csv.ts';
import { sampleOf, valuesOf } from '../../support/samples.ts';

describe('event tables', () => {
  const CLEAN = 'FSC,Größe\n1200.5,-2\n3,4.25\n5,6\n';

  test.each([
    ['as it is', CLEAN],
    ['UTF-8 with a mark', `\uFEFF${CLEAN}`],
    ['UTF-16', Buffer.from(`\uFEFF${CLEAN}`, 'utf16le')],
    ['UTF-16, big-endian, without a mark', Buffer.from(CLEAN, 'utf16le').swap16()],
    ['Windows-1252', Buffer.from(CLEAN, 'latin1')],
    ['old Mac line ends', CLEAN.replaceAll('\n', '\r')],
    ['tabs', CLEAN.replaceAll(',', '\t')],
    ['semicolons and decimal commas', 'FSC;Größe\r\n1.200,5;-2\r\n3;4,25\r\n5;6'],
    ['grouped thousands', 'FSC,Größe\n"1,200.5",−2\n3,4.25\n5,6'],
    ['a separator hint', `sep=|\n${CLEAN.replaceAll(',', '|')}`],
    ['a title and empty rows', `Run 7,\n\n${CLEAN.replace('\n3', '\n,\n\n3')},\n`],
    ['a doubled carriage return', CLEAN.replaceAll('\n', '\r\r\n')],
    ['a closing Ctrl-Z', `${CLEAN}\x1a`],
    ['wide digits', CLEAN.replace('1200.5', '１２００．５')],
    ['a column of row numbers', ',FSC,Größe\n0,1200.5,-2\n1,3,4.25\n2,5,6'],
    ['a column of text', 'FSC,Größe,type\n1200.5,-2,T\n3,4.25,B\n5,6,T'],
  ])('%s', (_, content) => {
    const sample = parseEventTable(decodeText(Buffer.from(content)), 'table');
    expect(sample.channels.map(({ name }) => name)).toEqual(['FSC', 'Größe']);
    expect(valuesOf(sample)).toEqual([
      [1200.5, 3, 5],
      [-2, 4.25, 6],
    ]);
  });

  test.each([
    ['A;B\n1,234;2\n3;4', /row 2 has "1,234".*decimals or for thousands/],
    ['A;B\n1,5;2.5\n3;4', /row 2 has "2.5"/],
    ['A,B\n1,2\nx,4', /row 3 has "x" for A/],
    ['A,B\n1,2\n1,2\n3', /row 4 has 1 cell/],
    ['A,B\n1,2\n1,2\n3,4,5', /row 4 has 3 cells/],
    ['1,2\n3,4', /no header/],
    ['A,B\n1,2\n3,"4', /not closed/],
    ['', /empty/],
    ['sep=;\nA;B\n1;2\nx;4', /row 3 has "x"/],
    ['A,B\r\r1,2\rx,4', /row 4 has "x"/],
    ['1.5,2,T\n3,4,B', /no header/],
    ['A,B\ncell1,1,2\ncell2,3,4', /no header/],
    ['cell,A\nc1,1\nc2,2\nTotal,3', /row 4 has "Total", so it is no event/],
  ])('%j is refused', (text, cause) => expect(() => parseEventTable(text, 'table')).toThrow(cause));

  test('a long table loses no row, whatever lies at the ends of its pieces', () => {
    const values = Array.from({ length: 30_000 }, (_, row) => row);
    const text = `A,note\n${values.map((row) => `${row},"${'x\n'.repeat(row % 70)}""y"`).join('\n')}`;
    expect(valuesOf(parseEventTable(text, 'table'))).toEqual([values]);
  });

  test('a table whose last column is mostly empty keeps it', () =>
    expect(valuesOf(parseEventTable('A;B\n1;\n2;\n3;4', 'table'))).toEqual([
      [1, 2, 3],
      [NaN, NaN, 4],
    ]));

  test('every value survives a round trip', () => {
    const property = fc.property(fc.array(fc.tuple(fc.double(), fc.float())), (rows) => {
      const sample = sampleOf({ '=A, "a"': rows.map(([a]) => a), B: rows.map(([, b]) => b) });
      const copy = parseEventTable([...formatEventTable(sample)].join(''), 'table');
      expect([copy.channels[0].name, valuesOf(copy)]).toEqual(['=A, "a"', valuesOf(sample)]);
    });
    fc.assert(property);
  });
});

test('a guessed encoding is reported, and spoils no UTF-8 beside it', () => {
  const notes = [];
  expect(decodeText(Buffer.concat([Buffer.from('µm '), Buffer.of(0x80)]), (note) => notes.push(note))).toBe(
    'µm €',
  );
  expect(notes).toEqual([expect.stringContaining('Windows-1252')]);
});

test('text is never a formula', () =>
  expect(csvLine(['=1+1', '@x', '-/+', -1, null])).toBe("'=1+1,'@x,'-/+,-1,\n"));

test.each([
  'population\nT, naive\nungated\nT, naive',
  'Labels of tube 1\n\n Population \r\n"T, naive"\r\nUNGATED\r\nt,  NAIVE \r\n\r\n',
  'event;population\n1;T, naive\n2;\n3;T, naive',
])('labels %j', (text) =>
  expect(parseLabels(text)).toEqual({ names: ['T, naive', 'ungated'], codes: Uint16Array.of(0, 1, 0) }),
);

describe('matrices', () => {
  const SPILLOVER = {
    fluorochromes: ['A', 'B'],
    detectors: ['A', 'B'],
    matrix: [
      [1, 0.25],
      [0.05, 1],
    ],
  };

  test.each([
    formatMatrix(SPILLOVER),
    'A,B\n1,0.25\n0.05,1',
    'A,B,note,\n1,0.25,ok\n0.05,1,ok',
    ',A,B\n0,1,0.25\n1,0.05,1',
    'Matrix of 1 May\n\nA;B\n1;0,25\n0,05;1',
    'A,B,dye\n1,0.25,A\n0.05,1,B',
    ';A;B\nA;100;25\nB;5,0;100',
    'dye,A :: CD3,B :: CD4\nFITC,100%,25%\nPE,5%,100%',
  ])('%j', (text) => {
    expect(parseMatrix(text)).toEqual(SPILLOVER);
  });

  test.each([
    ['A,B\n1,1\n1,1', /singular/],
    ['A,B\n1.05,-0.2\n-0.2,1.05', /inverse/],
    ['A,B\n100,25%\n5%,100', /only some of its percentages/],
    ['A,B\n1,0.2', /1 row for 2 detectors/],
    [',A,B\nA,1,\nB,0,1', /row 2 has "" for B/],
  ])('%j is refused', (text, cause) => expect(() => parseMatrix(text)).toThrow(cause));
});
