// A case is one specimen's tubes. The screens use this too, so nothing here may need Node.
import { type ChannelRole, channelRole, scatterDirection } from '../cytometry/channel-role.ts';
import type { Interval } from '../cytometry/dimension.ts';
import type { Gate } from '../cytometry/gates/gate.ts';
import { plotAxesOf } from '../cytometry/gates/kinds.ts';
import { populationsOf } from '../cytometry/gates/tree.ts';
import { folded } from '../words.ts';
import type { Layout, PanelPlot } from './case-layout.ts';
import { type Document, inOrder } from './document.ts';
import type { SampleRecord } from './records.ts';

/** Samples that agree in this detail are one case. One without it is a case by itself. */
export const CASE_DETAIL = 'Case';
const MOST_DEFAULT_PLOTS = 12;

export interface Case {
  /** That of its record, if it has one. */
  id: string;
  name: string;
  samples: SampleRecord[];
}

export function detailOf({ details }: SampleRecord, detail: string): string | undefined {
  return details.find(([name]) => folded(name) === folded(detail))?.[1];
}

export function casesOf({ samples }: Pick<Document, 'samples'>): Case[] {
  const nameOf = (sample: SampleRecord): string | undefined => detailOf(sample, CASE_DETAIL);
  const groups = Map.groupBy(inOrder(samples), (sample) =>
    nameOf(sample) ? `case ${folded(nameOf(sample)!)}` : sample.id,
  );
  return [...groups].map(([id, own]) => ({ id, name: nameOf(own[0]) || own[0].name, samples: own }));
}

/** Scatter, and then the markers two by two. */
function overviewOf(channels: readonly { name: string }[]): PanelPlot[] {
  const inRoles = (...roles: ChannelRole[]): typeof channels =>
    channels.filter((channel) => roles.includes(channelRole(channel, channels)));
  const axisOf = ({ name }: { name: string }): PanelPlot['x'] => ({ source: name, compensation: 'FCS' });
  const scatter = inRoles('scatter').map(axisOf);
  const markers = inRoles('marker', 'viability', 'dna').map(axisOf);
  const side =
    scatter[inRoles('scatter').findIndex((channel) => scatterDirection(channel) === 'side')] ?? scatter[1];
  const axes = [...(side && side !== scatter[0] ? [scatter[0], side] : []), ...markers];
  return axes.flatMap((x, index) =>
    index % 2 === 0 ? { population: null, x, y: axes[index + 1] ?? side ?? null } : [],
  );
}

/** The saved plots whose populations still exist, or else those on which the gates were drawn, or else all `channels`. */
export function plotsOf(
  { plots }: Layout,
  gates: readonly Gate[],
  channels: readonly { name: string }[] = [],
): PanelPlot[] {
  const order = [null, ...populationsOf(gates).map(({ id }) => id)];
  if (plots) return plots.filter(({ population }) => order.includes(population));
  if (gates.length === 0) return overviewOf(channels).slice(0, MOST_DEFAULT_PLOTS);
  const drawn = gates.flatMap(({ parent, shape }): PanelPlot[] => {
    const [x, y = null] = plotAxesOf(shape).map(({ source, compensation }) => ({ source, compensation }));
    return x ? [{ population: parent, x, y }] : [];
  });
  return [...Map.groupBy(drawn, (plot) => JSON.stringify(plot)).values()]
    .map(([first]) => first)
    .sort((a, b) => order.indexOf(a.population) - order.indexOf(b.population))
    .slice(0, MOST_DEFAULT_PLOTS);
}

export function standingOf(
  percent: number | null | undefined,
  [low, high]: Interval = [null, null],
): 'low' | 'high' | null {
  if (typeof percent !== 'number') return null;
  return percent < (low ?? -Infinity) ? 'low' : percent > (high ?? Infinity) ? 'high' : null;
}
