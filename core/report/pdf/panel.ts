// Which plots a tube gets.
import { deviation, mean, range, sort } from 'd3-array';
import { channelRole } from '../../cytometry/channel-role.ts';
import { OWN_MATRIX } from '../../cytometry/dimension.ts';
import { readAll } from '../../cytometry/readings.ts';
import { eventsAt, unmixedChannels } from '../../cytometry/values.ts';
import type { GatedSample } from '../../gating/gated-sample.ts';
import { allEvents, members, subtract, type Bitset } from '../../kernels/bitset.ts';
import type { PanelPlot } from '../../session/case-layout.ts';
import { plotsOf } from '../../session/cases.ts';
import type { TubeContents } from './contents.ts';
import type { TubeAxes } from './tube-axes.ts';

const MOST_PLOTS = 12;
const PROBE_EVENTS = 1000;

type Axis = PanelPlot['x'];

/** The axes, with those first on which the events of `own` stand furthest from those of `others`. */
function bySeparation(
  { sample }: GatedSample,
  axes: TubeAxes,
  candidates: Axis[],
  own: Bitset,
  others: Bitset,
): Axis[] {
  const probes = [own, others].map((events) => eventsAt(sample, members(events), PROBE_EVENTS));
  return sort(candidates, (axis) => {
    const [inside, outside] = probes.map((probe) => readAll(probe, axes.scaled(axis)));
    return -Math.abs(mean(inside)! - mean(outside)!) / (deviation(inside)! + deviation(outside)!) || 0;
  });
}

/** For a tube without gates: scatter, then the two markers that best set each population apart. */
function suggestedPlots(outcome: GatedSample, axes: TubeAxes): PanelPlot[] {
  const { sample, populations, membership } = outcome;
  const channels = sample.spillover ? unmixedChannels(sample, sample.spillover) : sample.channels;
  const ofRole = (role: string): string[] =>
    channels.filter((channel) => channelRole(channel) === role).map(({ name }) => name);
  const axisOf = (source: string): Axis => ({ source, compensation: OWN_MATRIX });
  const plotOn = ([x, y]: Axis[], population: string | null = null): PanelPlot[] =>
    x ? [{ population, x, y: y ?? null }] : [];
  const scatter = [/fs|fals|forward/i, /ss|side/i].flatMap((pattern) => {
    const names = ofRole('scatter').filter((name) => pattern.test(name));
    return names.find((name) => /-a$/i.test(name)) ?? names[0] ?? [];
  });
  const markers = ofRole('marker').map(axisOf);
  const telling = populations.slice(0, 4 * MOST_PLOTS).flatMap(({ id, parent }) => {
    const around = parent === null ? allEvents(sample.events) : membership.get(parent)!.slice();
    const best = bySeparation(
      outcome,
      axes,
      markers,
      membership.get(id)!,
      subtract(around, membership.get(id)!),
    ).slice(0, 2);
    return plotOn(
      markers.filter((axis) => best.includes(axis)),
      parent,
    );
  });
  const pairs = range(0, markers.length, 2).flatMap((first) => plotOn(markers.slice(first, first + 2)));
  const plots = [...plotOn(scatter.map(axisOf)), ...(telling.length > 0 ? telling : pairs)];
  return [...new Map(plots.map((plot) => [JSON.stringify(plot), plot])).values()].slice(0, MOST_PLOTS);
}

export function panelOf({ outcome, layout }: TubeContents, axes: TubeAxes): PanelPlot[] {
  const plots = outcome.tree
    ? plotsOf(layout, outcome.tree.gates)
    : (layout.plots ?? []).filter(
        ({ population }) => population === null || outcome.membership.has(population),
      );
  return plots.length > 0 ? plots : suggestedPlots(outcome, axes);
}
