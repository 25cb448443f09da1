import { expect, test } from 'vitest';
import { isIsotype, markerKey, stainOf } from '../../../core/cytometry/marker-names.ts';

test.each([
  [
    'cd3',
    [
      'CD3',
      'CD-3',
      'cd 3',
      'CD3 FITC',
      'FITC CD3',
      'CD3FITC',
      'anti-CD3-PE-Cy7',
      'CD3 PerCP-Cy5.5-A',
      'CD3 (BV421)',
      '170Er_CD3',
      'CD3 Alexa Fluor 700',
      'CD3-PC5.5',
    ],
  ],
  ['hladr', ['HLA-DR', 'HLADR', 'hla dr APC-H7', 'HLA_DR Pacific Blue']],
  ['cd45ra', ['CD45RA', 'CD45 RA', 'CD45RA-ECD']],
  ['ccr7', ['CCR7', 'CD197 PE']],
  ['perforin', ['Perforin', 'Perforin PE']],
  ['hlaa', ['HLA-A']],
  ['b220', ['B220', 'B220 APC']],
  ['cd300e', ['CD300e']],
  ['cd62l', ['CD62L', 'CD62L V450']],
])('%s is known by its spellings', (key, spellings) => {
  expect(spellings.map(markerKey)).toEqual(spellings.map(() => key));
});

test('markers that differ stay apart', () => {
  const names = [
    'CD4',
    'CD44',
    'CD45',
    'CD45RA',
    'CD45RO',
    'CD8',
    'CD8b',
    'CD11b',
    'CD11c',
    'CD41a',
    'IgD',
    'IgM',
    'Vd2',
    'Ki-67',
    'p53',
    'PD-1',
  ];
  expect(new Set(names.map((name) => stainOf(name).marker))).toEqual(new Set(names));
  expect(new Set(names.map(markerKey)).size).toBe(names.length);
});

test('a detector or a dye is no marker', () => {
  const names = [
    'FL1-H',
    'FL3 Log',
    'FITC-A',
    'PE-Cy7-A',
    'B530-A',
    'Comp-APC-A',
    'Alexa Fluor 405-A',
    'YG582/15-A',
    'Nd142Di',
    'FL 2 Log',
  ];
  expect(names.map((name) => stainOf(name).marker)).toEqual(names.map(() => ''));
});

test('isotype controls are told from immunoglobulins', () => {
  expect(['IgG1-FITC', 'mIgG2a PE', 'Isotype control', 'IgM ctrl'].every(isIsotype)).toBe(true);
  expect(['IgM', 'IgG PE', 'IgD', 'Kappa'].some(isIsotype)).toBe(false);
});
