// The bins as they are drawn. A pause gets an empty bin of its own.
import { UNCOMPENSATED } from '../../cytometry/dimension.ts';
import { readAll } from '../../cytometry/readings.ts';
import { requireChannel, type Sample } from '../../cytometry/sample.ts';
import { joined } from '../../learn/points.ts';
import { edgeAt } from './bins.ts';
import type { Survey } from './survey.ts';

export interface TimePlot {
  /** Of the bins, on the axis. */
  edges: number[];
  /** Events per unit of the axis in each bin. Null on event order. */
  rates: number[] | null;
  /** A typical intensity in each bin, in uncompensated scale values. NaN where it is empty. */
  traces: { channel: string; levels: number[] }[];
}

/** `source` is the judged bin, counted through all parts, whose levels it shows. */
interface Drawn {
  edge: number;
  events: number;
  source: number;
}

function drawnBins({ clock, parts }: Survey): Drawn[] {
  const drawn: Drawn[] = [];
  let source = 0;
  for (const { bins, pauses } of parts) {
    for (let bin = 0; bin + 1 < bins.cuts.length; bin++, source++) {
      const from = bins.cuts[bin];
      const to = bins.cuts[bin + 1];
      const pause = pauses[bin];
      drawn.push({ edge: edgeAt(clock, from), events: (pause ?? to) - from, source });
      if (!clock || pause === undefined) continue;
      drawn.push({ edge: clock.times[pause - 1] + clock.tick, events: 0, source });
      if (pause < to) drawn.push({ edge: clock.times[pause], events: to - pause, source });
    }
  }
  return drawn;
}

function scaleValues(sample: Sample, source: string, stored: Float64Array): Float64Array {
  const channels = [sample.channels[requireChannel(sample.channels, source)]];
  const levels = { ...sample, channels, columns: [stored], events: stored.length };
  return readAll(levels, { source, compensation: UNCOMPENSATED });
}

export function timePlotOf(sample: Sample, survey: Survey): TimePlot {
  const { clock, channels, parts } = survey;
  if (parts.length === 0) return { edges: [], rates: null, traces: [] };
  const drawn = drawnBins(survey);
  const edges = [...drawn.map(({ edge }) => edge), edgeAt(clock, sample.events)];
  return {
    edges,
    rates: clock && drawn.map(({ events }, bin) => events / (edges[bin + 1] - edges[bin])),
    traces: channels.map((channel, k) => {
      const [stored] = joined(parts.map(({ signals }) => [signals[k].levels]));
      const levels = scaleValues(sample, channel, stored);
      return { channel, levels: drawn.map(({ events, source }) => (events > 0 ? levels[source] : NaN)) };
    }),
  };
}
