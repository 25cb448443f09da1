// From a table of cell types and the markers' peaks to where each type is expected.
import { bisectLeft, greatest, mean } from 'd3-array';
import { markerKey } from '../../cytometry/marker-names.ts';
import { InputError, type Warn } from '../../errors.ts';
import type { CellTypes } from '../../formats/tables/cell-types.ts';
import type { Guess } from '../../learn/methods/merge/start.ts';
import { listed } from '../../words.ts';
import { BUILT_IN_TYPES } from './built-in-types.ts';
import type { Feature } from './features.ts';
import { isShared } from './panel.ts';
import type { Peaks } from './peaks.ts';

const SCATTER_KEYS: Record<string, string> = { fs: 'fsc', ss: 'ssc' };
const LEAST_DEVIATION = 0.05;

/** A table as it applies to some tubes. */
export interface Knowledge {
  /** With the markers that the tubes have. */
  table: CellTypes;
  /** For each feature, its column's. */
  headings: (string | undefined)[];
  /** The name of a built-in table, or null for the user's own. */
  builtIn: string | null;
  /** Types that those markers do not tell apart are one. */
  kinds: { name: string; guess: Guess }[];
  /** The features on which the kinds differ. */
  telling: number[];
}

function isCalled({ key, title, isControl, channels }: Feature, heading: string): boolean {
  const wanted = markerKey(heading);
  const names = [
    key,
    markerKey(title),
    ...channels.flatMap((channel) => (channel?.label ? markerKey(channel.label) : [])),
  ];
  return !isControl && names.includes(Object.hasOwn(SCATTER_KEYS, wanted) ? SCATTER_KEYS[wanted] : wanted);
}

function levelsOf({ sorted }: Feature, peaks: Peaks): NonNullable<Guess[number]>[] {
  const middle = bisectLeft(sorted, (peaks[0] + peaks[1]) / 2);
  return [sorted.subarray(0, middle), sorted.subarray(middle)].map((side, sign) => {
    const deviation = Math.sqrt(mean(side, (value) => (value - peaks[sign]) ** 2) ?? 0);
    return { centre: peaks[sign], deviation: Math.max(LEAST_DEVIATION, deviation) };
  });
}

function applied(
  { markers, types }: CellTypes,
  features: readonly Feature[],
  peaks: readonly (Peaks | null)[],
): Omit<Knowledge, 'builtIn'> {
  const columns = features.map((feature) => markers.findIndex((heading) => isCalled(feature, heading)));
  const levels = features.map((feature, j) => peaks[j] && columns[j] >= 0 && levelsOf(feature, peaks[j]));
  const guessOf = (signs: string[]): Guess =>
    levels.map((own, j) => (own && signs[columns[j]] ? own[Number(signs[columns[j]] === '+')] : null));
  const kinds = [...Map.groupBy(types, ({ signs }) => JSON.stringify(guessOf(signs))).values()].map(
    (same) => ({
      name: same.map(({ name }) => name).join(' or '),
      guess: guessOf(same[0].signs),
    }),
  );
  const present = [...markers.keys()].filter((column) => columns.includes(column));
  return {
    table: {
      markers: present.map((column) => markers[column]),
      types: types.map(({ name, signs }) => ({ name, signs: present.map((column) => signs[column]) })),
    },
    headings: columns.map((column) => markers[column]),
    kinds,
    telling: [...features.keys()].filter((j) => new Set(kinds.map(({ guess }) => guess[j])).size > 1),
  };
}

/** A table is of use if it speaks of two markers that no tube has together. */
function links({ telling }: Pick<Knowledge, 'telling'>, features: readonly Feature[]): boolean {
  const areApart = (a: number, b: number): boolean =>
    features[a].channels.every((channel, tube) => !channel || !features[b].channels[tube]);
  return telling.some((a) => telling.some((b) => areApart(a, b)));
}

export function ownKnowledge(
  given: CellTypes,
  features: readonly Feature[],
  peaks: readonly (Peaks | null)[],
  warn: Warn,
): Knowledge {
  const knowledge = { ...applied(given, features, peaks), builtIn: null };
  const titles = features.filter(({ isControl }) => !isControl).map(({ title }) => title);
  if (knowledge.table.markers.length === 0)
    throw new InputError(
      `the table of cell types has no column for any of the tubes' markers: ${listed(titles)}.`,
    );
  const absent = given.markers.filter((marker) => !knowledge.table.markers.includes(marker));
  if (absent.length > 0) warn(`No tube has ${listed(absent)}, so the table was used without.`);
  const isSigned = (marker: string): boolean =>
    new Set(given.types.map(({ signs }) => signs[given.markers.indexOf(marker)])).size > 1;
  const flat = features.filter(
    (feature, j) =>
      !peaks[j] && given.markers.some((marker) => isCalled(feature, marker) && isSigned(marker)),
  );
  if (flat.length > 0)
    warn(
      `${listed(flat.map(({ title }) => title))}: only one peak was found, so the table's signs were not used. Give the peaks to use them.`,
    );
  if (!links(knowledge, features) && features.some((feature) => !isShared(feature)))
    warn("The table links no marker of one tube with another tube's.");
  return knowledge;
}

/** The built-in table that says most of these markers, if any links the tubes. */
export function builtInKnowledge(
  features: readonly Feature[],
  peaks: readonly (Peaks | null)[],
): Knowledge | null {
  const all = Object.entries(BUILT_IN_TYPES).map(([builtIn, table]) => ({
    ...applied(table, features, peaks),
    builtIn,
  }));
  return (
    greatest(
      all.filter((each) => links(each, features)),
      ({ telling }) => telling.length,
    ) ?? null
  );
}
