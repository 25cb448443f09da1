import { channelsFor, isDye, scatterDirection } from '../../core/cytometry/channel-role.ts';
import type { Dimension } from '../../core/cytometry/dimension.ts';
import type { Gate } from '../../core/cytometry/gates/gate.ts';
import { plotAxesOf } from '../../core/cytometry/gates/kinds.ts';
import { markerTitle } from '../../core/cytometry/imputed.ts';
import type { Scale } from '../../core/cytometry/scales/scale.ts';
import type { Group } from '../../core/session/records.ts';
import { folded } from '../../core/words.ts';
import type { Focus, Node } from './focus.ts';
import type { Axes, Axis, View } from './store.ts';

type Channel = Group['channels'][number];

/** An axis with its scale. Values off the scale are held to its ends, so a gate takes what the edge shows. */
export type ScaledAxis = Dimension & { scale: Scale };

const DYE_SCALE: Scale = { kind: 'logicle', T: 262144, W: 0.5, M: 4.5, A: 0 };
const RATIO_SCALE: Scale = { kind: 'linear', T: 5, A: 0 };

export const ownAxis = (source: string): Axis => ({ source, compensation: 'FCS' });

export function channelOf({ channels }: Group, { source }: Axis): Channel | undefined {
  if (typeof source !== 'string') return undefined;
  const key = folded(source);
  return (
    channels.find(({ name }) => folded(name) === key) ??
    channels.find(({ label }) => folded(label ?? '') === key)
  );
}

/** Equal for axes that show the same values. No matrix touches scatter or time. */
export function axisKey(group: Group, axis: Axis): string {
  const channel = channelOf(group, axis);
  return JSON.stringify([
    channel?.name ?? axis.source,
    channel && !isDye(channel) ? 'FCS' : axis.compensation,
  ]);
}

export function markerOf(group: Group, axis: Axis): string {
  const { source } = axis;
  if (typeof source !== 'string') return `${source.numerator} / ${source.denominator}`;
  const channel = channelOf(group, axis);
  return channel?.label ? markerTitle(channel) : source;
}

export function axisTitle(group: Group, axis: Axis): string {
  const marker = markerOf(group, axis);
  const channel = channelOf(group, axis);
  const title = channel && folded(channel.name) !== folded(marker) ? `${marker} · ${channel.name}` : marker;
  const isOwn = axisKey(group, axis) === axisKey(group, { ...axis, compensation: 'FCS' });
  return isOwn ? title : `${title} (${axis.compensation})`;
}

const dimensionsIn = (gates: readonly Gate[]): Dimension[] => gates.flatMap(({ shape }) => plotAxesOf(shape));

export function scaled({ group, gates }: Focus, axis: Axis): ScaledAxis {
  const channel = channelOf(group, axis);
  const gated = (): Scale | undefined =>
    dimensionsIn(gates).find(
      (dimension) => dimension.scale && axisKey(group, dimension) === axisKey(group, axis),
    )?.scale;
  const scale = channel?.scale ?? gated() ?? (typeof axis.source === 'string' ? DYE_SCALE : RATIO_SCALE);
  return { source: channel?.name ?? axis.source, compensation: axis.compensation, scale, bounds: [0, 1] };
}

/** Every channel and unmixed dye, and whatever else the gates are drawn on. */
export function axisChoices({ group, gates }: Focus): Axis[] {
  const dyes = typeof group.compensation === 'string' ? [] : group.compensation.fluorochromes;
  const all = [...[...group.channels.map(({ name }) => name), ...dyes].map(ownAxis), ...dimensionsIn(gates)];
  return [...Map.groupBy(all, (axis) => axisKey(group, axis)).values()].map(([{ source, compensation }]) => ({
    source,
    compensation,
  }));
}

/** The plot that a gate was drawn on. */
export function axesOfGate({ shape }: Gate): Axes | null {
  const [x, y = null] = plotAxesOf(shape).map(({ source, compensation }) => ({ source, compensation }));
  return x ? { x, y } : null;
}

function scatterAxes({ channels }: Group): Axes {
  const find = (direction: 'forward' | 'side'): Channel | undefined => {
    const matches = channels.filter((channel) => scatterDirection(channel) === direction);
    return matches.find(({ name }) => /-a(rea)?$/i.test(name)) ?? matches[0];
  };
  const forward = find('forward');
  const side = find('side');
  const markers = channelsFor('clustering', channels).filter(isDye);
  const [x, y] = new Set([forward, side, ...markers, ...channels].filter((channel) => channel !== undefined));
  return { x: ownAxis(x.name), y: y ? ownAxis(y.name) : null };
}

export const axesKey = ({ group }: Focus, population: Node | null): string => population?.id ?? group.id;

/** Those last used for the population, else those of its first gate, else those that it was drawn on. */
export function axesOf(focus: Focus, saved: View['axes'], population: Node | null): Axes {
  const inside = focus.gates.filter(({ parent }) => parent === (population?.id ?? null));
  const candidates = [
    saved[axesKey(focus, population)],
    ...inside.map(axesOfGate),
    population && axesOfGate(population.gate),
  ];
  return candidates.find((axes) => axes) ?? scatterAxes(focus.group);
}
