import { expect, test } from 'vitest';
import { plotsOf, standingOf } from '../../../core/session/cases.ts';

test.each([
  ['Time FSC-A FSC-H FSC-W SSC-A CD3 CD4 CD8', ['FSC-A SSC-A', 'CD3 CD4', 'CD8 SSC-A']],
  ['CD3 CD4 CD8', ['CD3 CD4', 'CD8']],
  ['Time', []],
])('a tube of %s without gates shows each marker', (names, plots) => {
  const channels = names.split(' ').map((name) => ({ name }));
  expect(plotsOf({}, [], channels).map(({ x, y }) => `${x.source} ${y?.source ?? ''}`.trim())).toEqual(plots);
});

test("a range's ends are inside it, and no value is neither high nor low", () => {
  expect([0, 20, 45, 45.01, null].map((percent) => standingOf(percent, [20, 45]))).toEqual([
    'low',
    null,
    null,
    'high',
    null,
  ]);
});
