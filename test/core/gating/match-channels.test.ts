import { expect, test } from 'vitest';
import { matchChannel } from '../../../core/gating/match-channels.ts';

const find = (marker, ...labels) =>
  matchChannel(
    labels.map((label, index) => ({ name: `FL${index + 1}`, label })),
    'FL1',
    marker,
    'markers',
    () => {},
  );

test.each(['cd-4', 'CD4 FITC', 'anti-CD4-PE-Cy7', 'FITC', null])(
  'CD4 is found in a detector labelled %s',
  (label) => {
    expect(find('CD4', label, 'CD8')).toBe('FL1');
  },
);

test.each([
  ['CD45', 'CD45 RA'],
  ['CD8', 'CD8 beta'],
  ['CD4', 'CD4/CD19'],
  ['CD4', 'CD45'],
])('%s is not taken for %s', (marker, label) => {
  expect(() => find(marker, label)).toThrow(`its FL1 holds ${label}`);
  expect(find(marker, label, marker)).toBe('FL2');
});
