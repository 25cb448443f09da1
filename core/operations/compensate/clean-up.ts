import { range } from 'd3-array';
import { channelRole, detectorStem } from '../../cytometry/channel-role.ts';
import { UNCOMPENSATED } from '../../cytometry/dimension.ts';
import { readAll } from '../../cytometry/readings.ts';
import { requireChannel, type Sample, scaledRange } from '../../cytometry/sample.ts';
import { gather } from '../../kernels/columns.ts';
import type { Panel } from './panel.ts';
import { peakOf } from './robust.ts';

/** Instruments clip a little below the range that they state. */
const USABLE_RANGE = 0.99;
/** In standard deviations of the ratio of area to height. */
const DOUBLET_DISTANCE = 4;

/** The events of a control that are fit to measure, in linear values. */
export interface Tube {
  name: string;
  events: number;
  scatter: Float64Array[];
  /** A column for each detector of the panel. */
  signals: Float64Array[];
  /** The top of each detector's scale. */
  tops: number[];
  /** How many events that passed on scatter were left out as off scale, in all and by detector. */
  saturated: number;
  saturatedIn: number[];
}

const valuesOf = (sample: Sample, source: string): Float64Array =>
  readAll(sample, { source, compensation: UNCOMPENSATED });

/** The stored value from which a channel is off scale. Some files state a range that their values ignore. */
function ceilingOf(sample: Sample, channel: number): number {
  const stated = sample.channels[channel].range;
  let highest = stated;
  for (const value of sample.columns[channel]) if (value > highest && value < Infinity) highest = value;
  return USABLE_RANGE * (highest > 2 * stated ? highest : stated);
}

/** A clipped pulse spoils the area too, so the height is checked where it was recorded. */
function onScaleTest(sample: Sample, name: string): (event: number) => boolean {
  const pulse = range(sample.channels.length)
    .filter((index) => detectorStem(sample.channels[index].name) === detectorStem(name))
    .map((index) => ({ column: sample.columns[index], ceiling: ceilingOf(sample, index) }));
  return (event) => pulse.every(({ column, ceiling }) => column[event] < ceiling && column[event] > -ceiling);
}

/** Two particles in one pulse have too much area for their height. */
function singletsAmong(sample: Sample, events: number[], [area]: string[]): number[] {
  const height = sample.channels.find(
    (channel) =>
      area !== undefined &&
      channel !== sample.channels[requireChannel(sample.channels, area)] &&
      channelRole(channel) === 'scatter' &&
      detectorStem(channel.name) === detectorStem(area),
  );
  if (!height) return events;
  const [areas, heights] = [area, height.name].map((name) => gather(valuesOf(sample, name), events));
  const ratios = areas.map((value, index) => value / heights[index]);
  const { centre, spread } = peakOf(ratios);
  return spread > 0
    ? events.filter((_, index) => ratios[index] <= centre + DOUBLET_DISTANCE * spread)
    : events;
}

/** Leaves out events that are off scale in scatter, doublets, and events that saturate any detector. */
export function cleanUp(sample: Sample, { detectors, scatter }: Panel): Tube {
  const scatterTests = scatter.map((name) => onScaleTest(sample, name));
  const signalTests = detectors.map((name) => onScaleTest(sample, name));
  const inView = range(sample.events).filter((event) => scatterTests.every((passes) => passes(event)));
  const singlets = singletsAmong(sample, inView, scatter);
  const saturatedIn = detectors.map(() => 0);
  const kept = singlets.filter((event) => {
    const clipped = signalTests.findIndex((passes) => !passes(event));
    if (clipped >= 0) saturatedIn[clipped]++;
    return clipped < 0;
  });
  const columnOf = (name: string): Float64Array => gather(valuesOf(sample, name), kept);
  return {
    name: sample.name,
    events: kept.length,
    scatter: scatter.map(columnOf),
    signals: detectors.map(columnOf),
    tops: detectors.map((name) => scaledRange(sample.channels[requireChannel(sample.channels, name)])),
    saturated: singlets.length - kept.length,
    saturatedIn,
  };
}
