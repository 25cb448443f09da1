import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { deflateRawSync } from 'node:zlib';
import readWorkbook from 'read-excel-file/node';
import { describe, expect, it } from 'vitest';
import writeWorkbook from 'write-excel-file/node';
import { readDetails, readMarkers } from '../../../core/formats/tables/annotations.ts';
import { readSheet, writeSheet } from '../../../core/formats/tables/sheet.ts';
import { scratch } from '../../support/data.ts';

const folder = scratch();
const quiet = () => {};

function fileOf(content, name = 'sheet.csv') {
  const path = join(folder(), name);
  writeFileSync(path, content);
  return path;
}

const workbook = async (data) => fileOf(await writeWorkbook(data).toBuffer(), 'sheet.xlsx');

/** A zip entry that claims to be empty. */
function entryOf(content) {
  const header = Buffer.alloc(30);
  header.write('PK\x03\x04', 'latin1');
  header.writeUInt16LE(8, 8);
  return Buffer.concat([header, deflateRawSync(content)]);
}

describe('reading a sheet', () => {
  it('skips the title and empty rows of a workbook, and spells dates and numbers plainly', async () => {
    const day = { value: new Date('2024-02-01'), format: 'dd/mm/yyyy' };
    const path = await workbook([
      ['Plate 1'],
      [],
      ['name', 'day', 'dose'],
      [' a ', day, 0.1 + 0.2],
      [],
      ['b'],
      ['c'],
    ]);
    expect(await readSheet(path, quiet)).toEqual({
      header: ['name', 'day', 'dose'],
      rows: [
        ['a', '2024-02-01', '0.3'],
        ['b', '', ''],
        ['c', '', ''],
      ],
    });
  });

  it('says what it passed over in a workbook', async () => {
    const merged = [
      ['name', 'dose'],
      ['a', { value: 1, rowSpan: 2 }],
      ['b', null],
    ];
    const notes = [];
    await readSheet(
      await workbook([
        { sheet: 'One', data: merged },
        { sheet: 'Two', data: [['x']] },
      ]),
      (note) => notes.push(note),
    );
    expect(notes).toEqual([expect.stringContaining('merged'), expect.stringContaining('"One"')]);
  });

  it.each(['Panel\n\nA;B\nx;\ny;\nz;1\n', 'Panel,\nA,B\nx,\ny,\nz,1\n', 'A\tB\r\nx\r\ny\r\nz\t1'])(
    'finds the header above rows that are mostly empty: %j',
    async (text) => {
      expect(await readSheet(fileOf(text), quiet)).toEqual({
        header: ['A', 'B'],
        rows: [
          ['x', ''],
          ['y', ''],
          ['z', '1'],
        ],
      });
    },
  );

  it.each([
    ['larger than 10 MB', () => Buffer.alloc(10_000_001, 'a')],
    ['unpacks to more than 50 MB', () => entryOf(Buffer.alloc(51e6))],
    ['more than 5,000,000 cells', () => entryOf('<c r="XFD1048576"><v>1</v></c>')],
    ['cannot be read as a workbook', () => entryOf('no workbook')],
    ['old .xls workbook', () => Buffer.from('d0cf11e0a1b11ae1', 'hex')],
    ['the file is empty', () => ''],
  ])('refuses a file: %s', async (message, make) => {
    await expect(readSheet(fileOf(make()), quiet)).rejects.toThrow(new RegExp(`sheet.csv: .*${message}`));
  });
});

describe('writing a sheet', () => {
  const ROWS = [
    ['name', 'value'],
    ['=1+1', 1 / 3],
    ['007', -1e-30],
    ['<µ> & "b"', null],
    ['yes', true],
  ];

  it('keeps numbers and text apart in a workbook', async () => {
    const path = join(folder(), 'out.XLSX');
    await writeSheet(path, [...ROWS, ['none', NaN]]);
    expect((await readWorkbook(path))[0].data).toEqual([...ROWS, ['none', 'NaN']]);
  });

  it('guards formulas in CSV', async () => {
    const path = join(folder(), 'out.csv');
    await writeSheet(path, ROWS.slice(0, 2));
    expect(readFileSync(path, 'utf8')).toBe("\uFEFFname,value\n'=1+1,0.3333333333333333\n");
  });

  it.each([
    ['1,048,577 rows', 'out.xlsx', () => Array.from({ length: 1_048_577 }, () => [1])],
    ['16,385 columns', 'out.xlsx', () => [Array(16_385).fill(1)]],
    ['32,768 characters', 'out.xlsx', () => [['a'.repeat(32_768)]]],
    ['must end in .csv or .xlsx', 'out.xls', () => ROWS],
  ])('refuses %s', async (message, name, make) => {
    const path = join(folder(), name);
    await expect(writeSheet(path, make())).rejects.toThrow(message);
    expect(existsSync(path)).toBe(false);
  });
});

describe('markers', () => {
  const markersIn = (text) =>
    readMarkers(
      fileOf(text),
      ['FSC-A', 'FITC-A', 'PE-A'].map((name) => ({ name })),
    );

  it.each([
    'Channel,Marker\nFSC-A,NA\nFITC-A,CD8\nPE-A,\n',
    'Clone;Antigen;Detector\n;;fsc-a\n53-6.7;CD8; FITC \n;n/a;PE-A\n;;PE-A\n',
  ])('are read from %j', async (text) => {
    expect(await markersIn(text)).toEqual({
      markers: [
        ['FSC-A', null],
        ['FITC-A', 'CD8'],
        ['PE-A', null],
      ],
      notes: [],
    });
  });

  it('are read without a header, with a note of where they start', async () => {
    expect((await markersIn('FSC-A,NA\nFITC-A,CD8\n')).markers).toEqual([
      ['FSC-A', null],
      ['FITC-A', 'CD8'],
    ]);
    // A lone cell at the top cannot be told from a title.
    expect(await markersIn('FSC-A,\nFITC-A,CD8\nPE-A,\n')).toEqual({
      markers: [
        ['FITC-A', 'CD8'],
        ['PE-A', null],
      ],
      notes: ['It has no header, and was read from the row of FITC-A on.'],
    });
  });

  it('note a detector that is not there', async () => {
    expect((await markersIn('a,b\nPE-A,CD4\nAPC-A,CD3')).notes).toEqual([
      '1 row matched no detector here: "APC-A".',
    ]);
  });

  it.each([
    ['a,b\nAPC-A,CD3', 'no row names a detector'],
    ['a,b\nPE-A,CD3\nPE-A,CD4', 'two rows that disagree'],
    ['a,b,c\nPE-A,CD3,OKT3', 'which column holds the markers'],
  ])('are refused in %j', (text, message) => expect(markersIn(text)).rejects.toThrow(message));
});

describe('details', () => {
  const detailsIn = (text, names = ['Tube_1', 'Tube_10']) => readDetails(fileOf(text), names);

  it('find the names in any column, case and folder', async () => {
    expect(
      await detailsIn('dose,file\n0.50,C:\\run\\TUBE_10.FCS\n,tube_1\n0.50,Tube_10\n9,Tube_2.fcs\n'),
    ).toEqual({
      details: [
        [1, [['dose', '0.50']]],
        [0, [['dose', '']]],
      ],
      notes: ['1 row matched no sample here: "Tube_2.fcs".'],
    });
  });

  it.each([
    ['UTF-16', Buffer.from('\ufeffname\tdose\r\nTube_1\t5 µM\r\n', 'utf16le'), []],
    [
      'Windows-1252',
      Buffer.from('name;dose\nTube_1;5 µM\n', 'latin1'),
      [expect.stringContaining('not UTF-8')],
    ],
  ])('are read from %s', async (_, bytes, notes) => {
    expect(await detailsIn(bytes, ['Tube_1'])).toEqual({ details: [[0, [['dose', '5 µM']]]], notes });
  });

  it.each(['Details,,Values\n', 'Run 7, 1 May, Jo\n\n'])(
    'are found under the wide title %j',
    async (title) => {
      expect(await detailsIn(`${title}Sample,class,dose\nTube_1,AML,2\n`, ['Tube_1'])).toEqual({
        details: [
          [
            0,
            [
              ['class', 'AML'],
              ['dose', '2'],
            ],
          ],
        ],
        notes: [],
      });
    },
  );

  it('tell namesakes apart by their folders', async () => {
    const { details } = await detailsIn('file,day\nrun/b/t.fcs,2\nrun/a/t.fcs,1', ['a_t', 'b_t']);
    expect(details).toEqual([
      [1, [['day', '2']]],
      [0, [['day', '1']]],
    ]);
  });

  it('take no column of numbers for the names where another is headed as such', async () => {
    const { details } = await detailsIn('mouse,sample\n2,1\n1,2', ['1', '2']);
    expect(details).toEqual([
      [0, [['mouse', '2']]],
      [1, [['mouse', '1']]],
    ]);
    await expect(detailsIn('a,b\n2,1\n1,2', ['1', '2'])).rejects.toThrow('both "a" and "b"');
  });

  it.each([
    ['name,dose\nTube_1,1\ntube_1.fcs,2', 'two rows that disagree'],
    ['name,dose\nother,1', 'no row names a sample'],
    ['Tube_1,1\nTube_10,2', 'no header'],
  ])('are refused in %j', (text, message) => expect(detailsIn(text)).rejects.toThrow(message));
});
