// The answer to "Which markers matter?", in tables and in words.
import type { Cell } from '../../formats/tables/write-csv.ts';
import { counted, grouped, listed } from '../../words.ts';
import type { MarkerReport } from './report.ts';

const percent = (share: number): number => Math.round(1000 * share) / 10;

export function markerTable({ markers }: MarkerReport): Cell[][] {
  return [
    ['marker', 'chosen', 'percent_of_subsamples', 'level', 'where'],
    ...markers.map(({ name, chosen, frequency, level, where }) => [
      name,
      Number(chosen),
      percent(frequency),
      level,
      where,
    ]),
  ];
}

export function accuracyTable({ curve }: MarkerReport): Cell[][] {
  return [
    ['markers_kept', 'percent_right', 'lowest', 'highest'],
    ...curve.map(({ kept, accuracy, lowest, highest }) => [
      kept,
      ...[accuracy, lowest, highest].map(percent),
    ]),
  ];
}

export function plotTable({ plots }: MarkerReport): Cell[][] {
  return [
    ['x', 'y', 'percent_purity', 'percent_recovery'],
    ...plots.map(({ axes, purity, recovery }) => [
      ...axes.map(({ name }) => name),
      percent(purity),
      percent(recovery),
    ]),
  ];
}

/** The finding, and then what it rests on. */
export function markersInWords({ markers, unit, inside, outside, accuracy }: MarkerReport): [string, string] {
  const chosen = markers.filter((row) => row.chosen).map(({ name }) => name);
  const compared = `${counted(inside, unit)} against ${grouped(outside)} others.`;
  return [
    chosen.length === 0
      ? 'No marker clearly tells them apart.'
      : `${chosen.length === 1 ? 'This one is' : `These ${chosen.length} are`} enough: ${listed(chosen)}`,
    `${compared} Of those left out of the learning, ${percent(accuracy)}% were placed right. Both sides count the same, so guessing gets 50%.`,
  ];
}
