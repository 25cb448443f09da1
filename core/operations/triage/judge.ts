// A method that has learned from some samples, and what it says of another.
import { extent, greatest, median, range, sort, sum, variance } from 'd3-array';
import type { MethodChoice, Sorter, TriageMethod, TriageSet } from '../../learn/method.ts';
import type { Rows } from '../../math/matrix.ts';
import { clamp, type Vector } from '../../math/vector.ts';
import type { Driver, Triaged } from '../../session/triage-record.ts';
import { shownValue, type CohortTable } from './describe-cohort.ts';

const MOST_DRIVERS = 3;
const MOST_WEIGHED = 8;
/** Of the strongest driver's effect. */
const [LEAST_EFFECT, CLOSE_EFFECT] = [0.05, 0.5];
/** This many spreads within a class outside the learned samples' range, they cannot speak for a feature. */
const FAR = 5;
const LEAST_SPREAD = 0.02;
const LEAST_FREEDOM = 6;

export interface Judge extends Pick<Sorter, 'bounds'> {
  of(row: Vector): Omit<Triaged, 'known'>;
}

/** A fold may lack a rare class, and a method is given only those that have samples. */
function sorterOf(set: TriageSet, { method, parameters }: MethodChoice<TriageMethod>): Sorter {
  const present = sort(new Set(set.labels));
  const labels = set.labels.map((label) => present.indexOf(label));
  const sorter: Sorter =
    present.length > 1
      ? method.fit({ ...set, labels, classes: present.length }, parameters)
      : { bounds: [], sort: (rows) => rows.map(() => ({ label: 0, chances: [1] })) };
  return {
    bounds: sorter.bounds,
    sort: (rows) =>
      sorter.sort(rows).map(({ label, chances }) => ({
        label: present[label],
        chances: range(set.classes).map((own) => chances[present.indexOf(own)] ?? 0),
      })),
  };
}

function scoreOf(chances: Vector): number {
  const score = sum(chances, (chance, label) => chance * (1 - label / (chances.length - 1)));
  if (chances.some(Number.isNaN)) throw new RangeError('a triage method gave no chances');
  return clamp(score, 0, 1);
}

/** The populations which, made to look `usual`, take the score furthest back. `side` is 1 if that is down. */
function driversOf(table: CohortTable, sorter: Sorter, row: Vector, usual: Vector, side: number): Driver[] {
  const { features, populations, channels } = table;
  function effectsOf(groups: Rows): Vector {
    const altered = groups.map((places) => row.map((value, j) => (places.includes(j) ? usual[j] : value)));
    const [own, ...others] = sorter
      .sort([row, ...altered])
      .map(({ chances }) => Math.log((scoreOf(chances) + 1e-15) / (1 - scoreOf(chances) + 1e-15)));
    return others.map((other) => own - other);
  }
  const comparable = range(row.length).filter((j) => !Number.isNaN(row[j] - usual[j]));
  const groups = [...Map.groupBy(comparable, (j) => features[j].population).values()];
  const ranked = sort(
    effectsOf(groups).map((effect, group) => ({ effect, places: groups[group] })),
    ({ effect }) => -side * effect,
  );
  const shareOfBest = ({ effect }: { effect: number }): number => effect / ranked[0].effect;
  const telling = ranked
    .filter((own) => side * own.effect > 1e-6 && shareOfBest(own) > LEAST_EFFECT)
    .slice(0, MOST_WEIGHED)
    .map(({ effect, places }) => {
      const singly = effectsOf(places.map((j) => [j]));
      return { effect, j: places[greatest(range(places.length), (place) => side * singly[place])!] };
    });
  // A population that grows shrinks its siblings' shares, which then tell as much. The one that moved furthest goes first.
  return sort(telling, (own) => (shareOfBest(own) > CLOSE_EFFECT ? -Math.abs(row[own.j] - usual[own.j]) : 0))
    .slice(0, MOST_DRIVERS)
    .map(({ effect, j }) => {
      const { population, channel, marker } = features[j];
      return {
        population: populations[population].id,
        name: populations[population].name,
        channel:
          channel === null ? null : { name: String(channels[channel].dimension.source), marker: marker! },
        value: shownValue(table, features[j], row[j]),
        usual: shownValue(table, features[j], usual[j]),
        effect,
      };
    });
}

/** A disease that was never learned may well get the mildest class. That it is like no learned sample can be seen. */
function strangenessOf(
  { features, populations }: CohortTable,
  { rows, labels }: TriageSet,
): (row: Vector) => string[] {
  const classes = [...Map.groupBy(rows, (_, row) => labels[row]).values()];
  const ranges = features.map((_, j) => {
    const parts = classes
      .map((own) => own.map((row) => row[j]).filter(Number.isFinite))
      .filter(({ length }) => length > 1);
    const freedom = sum(parts, ({ length }) => length - 1);
    const within = Math.sqrt(sum(parts, (part) => variance(part)! * (part.length - 1)) / freedom);
    const [low = 0, high = 0] = extent(rows, (row) => row[j]);
    return { low, high, spread: freedom < LEAST_FREEDOM ? Infinity : Math.max(LEAST_SPREAD, within) };
  });
  return (row) => {
    const distances = ranges.map(
      ({ low, high, spread }, j) => Math.max(low - row[j], row[j] - high) / spread,
    );
    const far = range(row.length).filter((j) => distances[j] > FAR);
    // A frequency says more than a level does.
    const [j] = sort(
      far,
      (own) => features[own].channel !== null,
      (own) => -distances[own],
    );
    if (j === undefined) return [];
    const { population, marker } = features[j];
    return [
      `it is unlike every learned sample in ${marker ?? 'the frequency'} of ${populations[population].name}`,
    ];
  };
}

export function judgeOf(table: CohortTable, set: TriageSet, choice: MethodChoice<TriageMethod>): Judge {
  const sorter = sorterOf(set, choice);
  const mildest = set.classes - 1;
  const [ofMildest, ofOthers] = [true, false].map((side) => {
    const rows = set.rows.filter((_, row) => (set.labels[row] === mildest) === side);
    return table.features.map((_, j) => median(rows, (row) => row[j]) ?? NaN);
  });
  const cautionsOf = strangenessOf(table, set);
  return {
    bounds: sorter.bounds,
    of(row) {
      const [{ label, chances }] = sorter.sort([row]);
      const [usual, side] = label === mildest ? [ofOthers, -1] : [ofMildest, 1];
      return {
        suggested: label,
        score: scoreOf(chances),
        drivers: driversOf(table, sorter, row, usual, side),
        cautions: cautionsOf(row),
      };
    },
  };
}
