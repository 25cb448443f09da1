import { expect, test } from 'vitest';
import { plateFor, wellOf } from '../../../core/cytometry/wells.ts';

test.each([
  ['Specimen_001_B7_B07', [], 'B7'],
  ['A1 day 2', [['WELL ID', ' h12 ']], 'H12'],
  ['tube', [['$WELLID', 'P24']], 'P24'],
  ['CD4 panel Q1', [], null],
  ['B25', [], null],
])('%s with %j is in well %s', (name, facts, well) => expect(wellOf(name, facts)).toBe(well));

test('a plate has 96 wells until one lies outside them', () => {
  expect([['A1', 'H12'], ['I1'], ['A13']].map((wells) => plateFor(wells).rows)).toEqual([8, 16, 16]);
});
