// Triage as tables and sentences. The screens use this too, so nothing here may need Node.
import { sum } from 'd3-array';
import type { Cell } from '../../formats/tables/write-csv.ts';
import type { Driver, Estimate, Summary } from '../../session/triage-record.ts';
import type { Triage } from './score-samples.ts';

export const NO_DIAGNOSIS = 'Triage orders a worklist. A suggested class is no diagnosis.';

const rounded = (value: number): number => Number(value.toPrecision(6));

export interface Figure {
  title: string;
  value: string;
  /** For 95%. */
  interval: string;
}

/** An interval is rounded outwards. */
export function performanceFigures({ classes, performance }: Summary): Figure[] {
  const { confusion, accuracy, auc, calledMilder } = performance;
  const ends = ({ low, high }: Estimate): number[] => [
    Math.floor(100 * low + 1e-6),
    Math.ceil(100 * high - 1e-6),
  ];
  const share = (title: string, estimate: Estimate, total: number): Figure => ({
    title,
    value: `${Math.round(estimate.value * total)} of ${total}`,
    interval: `${ends(estimate).join(' to ')}%`,
  });
  return [
    share('Given their known class', accuracy, sum(confusion.flat())),
    ...calledMilder.map((own, label) =>
      share(`Called milder: ${classes[label]}`, own, sum(confusion[label])),
    ),
    {
      title: `Ordered above ${classes.at(-1)} (AUC)`,
      value: auc.value.toFixed(3),
      interval: ends(auc)
        .map((end) => (end / 100).toFixed(2))
        .join(' to '),
    },
  ];
}

export function testInWords({ performance: { confusion, folds } }: Summary): string {
  const total = sum(confusion.flat());
  return `Tested on the ${total} samples of known class, ${folds === total ? 'each left out in turn' : `left out in ${folds} folds`}.`;
}

/** The samples that a driver's `usual` is the median of. */
export function comparedWith({ classes }: Summary, suggested: number): string {
  if (suggested < classes.length - 1) return classes.at(-1)!;
  return classes.length === 2 ? classes[0] : 'the other classes';
}

const featureOf = ({ channel }: Driver): string => channel?.marker ?? 'frequency';

/** `triage.csv`: the samples without a known class. */
export function worklistTable({ classes, samples, failedTubes }: Triage): Cell[][] {
  const rows = samples
    .filter(({ known }) => known === null)
    .map(({ name, suggested, score, cautions }) => [
      name,
      classes[suggested],
      rounded(score),
      cautions.join('; '),
    ]);
  return [
    ['sample', 'class', 'score', 'cautions'],
    ...failedTubes.map(({ name, caution }) => [name, null, null, caution]),
    ...rows,
  ];
}

export function heldOutTable({ classes, samples }: Triage): Cell[][] {
  const rows = samples
    .filter(({ known }) => known !== null)
    .map(({ name, known, suggested, score, cautions }) => [
      name,
      classes[known!],
      classes[suggested],
      rounded(score),
      cautions.join('; '),
    ]);
  return [['sample', 'known_class', 'class', 'score', 'cautions'], ...rows];
}

export function performanceTable({ classes, performance }: Summary): Cell[][] {
  const { confusion, accuracy, auc, calledMilder } = performance;
  const rowOf = (
    measure: string,
    name: string | null,
    samples: number,
    { value, low, high }: Estimate,
  ): Cell[] => [measure, name, samples, ...[value, low, high].map((share) => Number(share.toFixed(4)))];
  return [
    ['measure', 'class', 'samples', 'value', 'low', 'high'],
    rowOf('accuracy', null, sum(confusion.flat()), accuracy),
    rowOf('auc', null, sum(confusion.flat()), auc),
    ...calledMilder.map((own, label) => rowOf('called_milder', classes[label], sum(confusion[label]), own)),
  ];
}

export function driverTable(result: Triage): Cell[][] {
  const rows = result.samples.flatMap(({ name, suggested, drivers }) =>
    drivers.map((driver) => [
      name,
      driver.name,
      featureOf(driver),
      rounded(driver.value),
      rounded(driver.usual),
      comparedWith(result, suggested),
      rounded(driver.effect),
    ]),
  );
  return [['sample', 'population', 'feature', 'value', 'usual', 'usual_in', 'effect'], ...rows];
}

/** The sentences that go before and after the figures of performance. */
export function triageInWords(result: Summary): { before: string[]; after: string[] } {
  const { classes, bounds } = result;
  const scale = `From the most severe: ${classes.join(', ')}. A score of 1 is surely ${classes[0]}, and 0 surely ${classes.at(-1)}.`;
  return { before: [scale, testInWords(result)], after: [...bounds, NO_DIAGNOSIS] };
}
