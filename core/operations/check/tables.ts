import type { Cell } from '../../formats/tables/write-csv.ts';
import type { GateCheck } from './check.ts';

export function checkTable(samples: readonly string[], checks: readonly GateCheck[]): Cell[][] {
  return [
    ['sample', 'path', 'count', 'suspect_inside', 'suspect_outside', 'percent_disagreeing', 'needs_review'],
    ...checks.map(({ reference, path, count, intruders, missed, disagreement, needsLook }) => [
      samples[reference],
      path,
      count,
      intruders.length,
      missed.length,
      100 * disagreement,
      needsLook,
    ]),
  ];
}

/** A row for each suspect event and population. Events count from 1. */
export function suspectTable(samples: readonly string[], checks: readonly GateCheck[]): Cell[][] {
  const rows = checks.flatMap(({ reference, path, intruders, missed }) =>
    Object.entries({ inside: intruders, outside: missed }).flatMap(([side, events]) =>
      Array.from(events, (event) => [samples[reference], path, event + 1, side]),
    ),
  );
  return [['sample', 'path', 'event', 'gated'], ...rows];
}
