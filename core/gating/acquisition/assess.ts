// Acquisition quality: the stretches of a run in which the event rate or the signals left their steady level.
import { pairs, range, sum } from 'd3-array';
import type { Sample } from '../../cytometry/sample.ts';
import { allEvents, eventsWhere, has, type Bitset } from '../../kernels/bitset.ts';
import { withFitNotes } from '../../learn/fit-notes.ts';
import type { MarkedRun, MethodChoice, QualityMethod } from '../../learn/method.ts';
import { spansOf } from '../../learn/methods/quality/series.ts';
import { chooseAmong, QUALITY_METHODS } from '../../learn/registry.ts';
import { timesOf } from './axis.ts';
import { edgeAt } from './bins.ts';
import { explained, type Cause } from './causes.ts';
import { secondsOf } from './seconds.ts';
import { surveyOf } from './survey.ts';
import { timePlotOf, type TimePlot } from './time-plot.ts';

/** Beyond this share, what was taken for the steady level may itself be the disturbance. */
const MOST_TRUSTED = 0.45;
const DEFAULT_CHOICE = chooseAmong(QUALITY_METHODS);

/** On the axis. `from` is inside, and `to` is outside. */
export interface Stretch {
  from: number;
  to: number;
}

export interface Suspect extends Stretch {
  events: number;
  cause: Cause;
  /** The detectors that moved, the worst first. */
  channels: string[];
}

export interface Quality extends TimePlot {
  /** The Time channel. Null means that the axis is event order, counted from 0. */
  time: string | null;
  /** From $TIMESTEP, if it can be trusted. */
  secondsPerUnit: number | null;
  /** In order, and not overlapping. */
  suspects: Suspect[];
  /** The events in them. */
  flagged: number;
  notes: string[];
}

/** The stretches are on the axis that `assessQuality` gives that sample. The rest of it counts as steady. */
interface MarkedSample {
  sample: Sample;
  stretches: Stretch[];
}

/** The events in none of the stretches, which may overlap and be in any order. */
export function keptEvents(
  sample: Sample,
  { time, suspects }: Pick<Quality, 'time'> & { suspects: readonly Stretch[] },
): Bitset {
  if (suspects.length === 0) return allEvents(sample.events);
  const times = time === null ? null : timesOf(sample, time);
  return eventsWhere(sample.events, (event) => {
    const place = times ? times[event] : event;
    for (let k = 0; k < suspects.length; k++)
      if (place >= suspects[k].from && place < suspects[k].to) return false;
    return true;
  });
}

/** A bin is marked if half of its events are. */
function markedRuns({ sample, stretches }: MarkedSample, seed: number): MarkedRun[] {
  const { clock, parts } = surveyOf(sample, seed);
  const kept = keptEvents(sample, { time: clock?.channel ?? null, suspects: stretches });
  const isMarked = (place: number): number => Number(!has(kept, clock?.order?.[place] ?? place));
  return parts.flatMap(({ run, bins }) => {
    const flags = Uint8Array.from(pairs(bins.cuts), ([from, to]) =>
      Number(sum(range(from, to), isMarked) >= (to - from) / 2),
    );
    return run ? [{ ...run, flags }] : [];
  });
}

export function assessQuality(
  sample: Sample,
  choice: MethodChoice<QualityMethod> = DEFAULT_CHOICE,
  { seed = 1, marked = [] }: { seed?: number; marked?: MarkedSample[] } = {},
): Quality {
  const { method, parameters } = choice;
  const runs = method.needsMarks ? marked.flatMap((one) => markedRuns(one, seed)) : [];
  const survey = surveyOf(sample, seed);
  const { clock, channels, parts } = survey;
  const notes = [...survey.notes];
  const spans = withFitNotes(
    choice,
    (note) => notes.push(note),
    () => {
      const flagsOf = method.fit(runs, parameters);
      return parts.map(({ run }) => (run ? spansOf(flagsOf(run)) : []));
    },
  );
  const suspects = parts.flatMap((part, index) =>
    spans[index].map((span): Suspect => {
      const [from, to] = span.map((bin) => part.bins.cuts[bin]);
      return {
        from: edgeAt(clock, from),
        to: edgeAt(clock, to),
        events: to - from,
        ...explained(part, channels, span),
      };
    }),
  );
  const flagged = sum(suspects, ({ events }) => events);
  const seconds = clock && secondsOf(sample, clock);
  notes.push(...(seconds?.notes ?? []));
  if (flagged > MOST_TRUSTED * sample.events)
    notes.push('So much of the run is suspect that its steady part is uncertain. Look at the time plot.');
  return {
    time: clock?.channel ?? null,
    secondsPerUnit: seconds?.perUnit ?? null,
    ...timePlotOf(sample, survey),
    suspects,
    flagged,
    notes,
  };
}
