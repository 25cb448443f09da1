// The answer to "Which markers matter?", for a population or for a class of samples.
import { extent, mean, mode, range, sort } from 'd3-array';
import type { Warn } from '../../errors.ts';
import type { Matching } from '../../gating/match-channels.ts';
import { withFitNotes } from '../../learn/fit-notes.ts';
import type { Contrast, MarkerMethod, MethodChoice } from '../../learn/method.ts';
import { shiftsOf } from '../../learn/methods/markers/contrast.ts';
import { stabilityOf } from '../../learn/methods/markers/stability.ts';

/** A smaller shift, in spreads, gives a marker no direction. */
const CLEAR_SHIFT = 0.5;

export interface MarkerOptions {
  channels?: readonly string[];
  matching?: Matching;
  seed?: number;
  warn?: Warn;
  report?(stage: string, done: number, total: number): void;
}

interface MarkerRow {
  name: string;
  /** It is in the shortest list that does about as well as any. */
  chosen: boolean;
  /** The share of subsamples that kept it. */
  frequency: number;
  /** In the population or class, against the rest. */
  level: 'higher' | 'lower' | 'mixed';
  /** For a class of samples: the population in which it tells most. */
  where: string | null;
}

/** On held-out events or samples, with both sides counting the same. The range is over the subsamples. */
export interface CurvePoint {
  kept: number;
  accuracy: number;
  lowest: number;
  highest: number;
}

/** With the best region on it, judged on held-out events at the population's true share. */
export interface ProposedPlot {
  axes: { channel: string; name: string }[];
  purity: number;
  recovery: number;
}

export interface MarkerReport {
  unit: 'event' | 'sample';
  inside: number;
  outside: number;
  subsamples: number;
  /** Held out, with the markers that each subsample kept. */
  accuracy: number;
  /** The chosen ones first, and then by frequency. */
  markers: MarkerRow[];
  curve: CurvePoint[];
  plots: ProposedPlot[];
}

/** Features that share a `marker` are kept or dropped as one. */
export function weighMarkers(
  contrast: Contrast,
  features: readonly { marker: string; where: string | null }[],
  choice: MethodChoice<MarkerMethod>,
  subsamples: number,
  { seed = 1, report, warn }: MarkerOptions,
): Omit<MarkerReport, 'unit' | 'inside' | 'outside' | 'plots'> {
  const names = [...new Set(features.map(({ marker }) => marker))];
  const groups = features.map(({ marker }) => names.indexOf(marker));
  const { rounds, frequencies, accuracy, chosen } = withFitNotes(choice, warn, () =>
    stabilityOf(contrast, choice, {
      groups,
      rounds: subsamples,
      seed,
      report: (done, total) => report?.('Trying markers', done, total),
    }),
  );
  const shifts = shiftsOf(contrast);
  const entered = rounds.flatMap(({ entries, kept }) => entries.slice(0, kept));
  const markers = names.map((name, group): { row: MarkerRow; shift: number } => {
    const own = entered.filter((entry) => entry.group === group).map(({ feature }) => feature);
    const [clearest] = sort(
      range(groups.length).filter((l) => groups[l] === group),
      (l) => -Math.abs(shifts[l]),
    );
    const feature = own.length > 0 ? mode(own) : clearest;
    const shift = Math.abs(shifts[feature]);
    const level = shift < CLEAR_SHIFT ? 'mixed' : shifts[feature] > 0 ? 'higher' : 'lower';
    const { where } = features[feature];
    return {
      row: { name, chosen: chosen.includes(group), frequency: frequencies[group], level, where },
      shift,
    };
  });
  const curve = rounds[0].accuracies.map((_, place) => {
    const scores = rounds.map(({ accuracies }) => accuracies[place]);
    const [lowest, highest] = extent(scores) as [number, number];
    return { kept: place + 1, accuracy: mean(scores)!, lowest, highest };
  });
  const ordered = markers.toSorted(
    (a, b) =>
      Number(b.row.chosen) - Number(a.row.chosen) || b.row.frequency - a.row.frequency || b.shift - a.shift,
  );
  return {
    subsamples,
    accuracy,
    markers: ordered.map(({ row }) => row),
    curve,
  };
}
