import { folded } from '../words.ts';

/** Bookkeeping channels describe the acquisition, not the cell. */
export const CHANNEL_ROLES = ['time', 'bookkeeping', 'scatter', 'width', 'marker'] as const;
export type ChannelRole = (typeof CHANNEL_ROLES)[number];

interface NamedChannel {
  name: string;
  label?: string | null;
  role?: ChannelRole;
}

const ROLE_NAMES: [ChannelRole, RegExp][] = [
  ['time', /^(time|hdr-t)(?![a-z])/i],
  [
    'bookkeeping',
    /^((event|cell)[ _-]?(#|id|no|num|number|count|index|length)?|center|offset|residual|width|index|(file|sample)[ _-]?(id|num|number)|tube|hdr-.*|sort.*|)$/i,
  ],
  ['scatter', /^([a-z]{0,6}[ _-]?(fsc|ssc)|fs|ss|fals|forward|side)(?![a-z])|^(fsc|ssc)/i],
  ['width', /[ _-](w|width)$/i],
];

/** FCS has no reliable keyword for this, so it is read from the names that instruments use. */
export function channelRole({ name, role }: NamedChannel): ChannelRole {
  return role ?? ROLE_NAMES.find(([, pattern]) => pattern.test(name))?.[0] ?? 'marker';
}

export function describesCells(channel: NamedChannel): boolean {
  const role = channelRole(channel);
  return role !== 'time' && role !== 'bookkeeping';
}

const PULSE = /[ _-](a|area|h|height)$/i;
const HEIGHT = /[ _-](h|height)$/i;

export function isWidth(name: string): boolean {
  return /[ _-](w|width)$/i.test(name);
}

/** "PE" for both PE-A and PE-H. */
export function detectorStem(name: string): string {
  return folded(name).replace(PULSE, '');
}

/** A height is left out where the same detector's area was recorded too. */
export function channelsInRole(channels: readonly NamedChannel[], role: 'marker' | 'scatter'): string[] {
  const names = channels.filter((channel) => channelRole(channel) === role).map(({ name }) => name);
  const areas = new Set(names.filter((name) => !HEIGHT.test(name)).map(detectorStem));
  return names.filter((name) => !isWidth(name) && !(HEIGHT.test(name) && areas.has(detectorStem(name))));
}
