// What a channel is, and which jobs use it. FCS has no reliable keyword for that, so it is read from names.
import { folded } from '../words.ts';

/** Bookkeeping channels are counters and flags. An empty channel is a mass or detector with no stain in it. */
export const CHANNEL_ROLES = [
  'marker',
  'viability',
  'dna',
  'barcode',
  'empty',
  'scatter',
  'width',
  'image',
  'time',
  'bookkeeping',
] as const;
export type ChannelRole = (typeof CHANNEL_ROLES)[number];

interface NamedChannel {
  name: string;
  label?: string | null;
  role?: ChannelRole;
}

const anyOf = (...patterns: RegExp[]): RegExp =>
  new RegExp(patterns.map(({ source }) => source).join('|'), 'i');

const TIME = /^(time|hdr-t)(?![a-z])/i;
const TIME_WORD = /^(?:t|time[ _-]?)([lm])sw$/i;
const COUNTER =
  /^((event|cell)[ _-]?(#|id|no|num|number|count|index|length)?|center|offset|residual|width|index|(file|sample)[ _-]?(id|num|number)|tube|hdr-.*|sort.*|)$/i;
const FLAG = anyOf(
  /^(event[ _-]?(info|number\d|width.*)|saturated(channels\d?)?|doublet|unused ?\d*|bead[ _-]?dist(ance)?)$/,
  /^((.*[ _-])?flags?|spectral(unmixingflags|eventwidth)|waveformpresent|deltatime\d?|drop[ _-]?id|phaseoffset)$/,
  /^(row|column|well|platelocation[xy]|(bc_)?separation_dist|mahalanobis_dist|object number)$/,
);
const IMAGE_FEATURE = anyOf(
  // BD names the imaging channel in brackets.
  /^(size|(max|total) intensity|((long|short) axis|radial) moment|center of mass|diffusivity|delta com|correlation) ?\(/,
  /^(eccentricity|circularity|aspect ratio|gradient rms)|(microns|pixels)$/,
  // Amnis names the mask. An intensity within it is a dye's signal.
  /^(?!intensity_).*_m(c|\d\d)(_|$)/,
);
const FORWARD = /fsc|^fs(?![a-z])|fals|sals|forward|^forsc/i;
const SIDE = /ssc|bsc|^ss(?![a-z])|[lr]als|side|^orthsc/i;
const SCATTER = anyOf(
  /^([a-z]{0,6}[ _-]?(fsc|ssc)|fs|ss|bsc|forward|side|forsc|orthsc)(?![a-z])|^(fsc|ssc)/,
  /(?<![a-z])(fsc|ssc|[fsmlr]als|scatter|light ?loss|extinction)(?![a-z])|^ev$/,
);

/** Tried in this order on a channel's name. */
const BY_NAME: [ChannelRole, RegExp][] = [
  ['time', anyOf(TIME, TIME_WORD, /^(computed time|time ?stamp)$/)],
  ['bookkeeping', anyOf(COUNTER, FLAG)],
  ['image', IMAGE_FEATURE],
  // BD's time to the peak of a pulse.
  ['width', /(\)|sc)-t$/i],
  ['scatter', SCATTER],
  ['width', /[ _-](w|width)$/i],
];

const wordOf = (pattern: RegExp): RegExp => new RegExp(`(?<![a-z])(${pattern.source})(?![a-z\\d])`, 'i');

/** Tried in this order on what a detector is said to hold. */
const BY_STAIN: [ChannelRole, RegExp][] = [
  ['scatter', /^(fsc|ssc|(forward|side) scatter)([ _-](a|h|w|area|height|width))?$/i],
  ['barcode', wordOf(/barcode ?\d*/)],
  // A dump channel also holds antibodies.
  ['marker', /(?<![a-z])cd ?\d/i],
  ['barcode', wordOf(/bc[ _-]?\d{1,2}/)],
  [
    'viability',
    anyOf(
      /live[ _/-]*dead|viab|zombie|cisplatin|sytox|ghost ?dye|propidium|viakrome/,
      wordOf(/live|dead|l[/_-]?d|7[ -]?aad|dapi|pi|fv[ds] ?\d*|draq ?7|to-?pro-?3/),
    ),
  ],
  ['dna', anyOf(/hoe(chs|sch)t|intercalator|iridium|dyecycle|fxcycle/, wordOf(/dna(?!-?pk) ?\d?|draq ?5/))],
  ['empty', wordOf(/empty|blank|unused|bckg ?\d*(di)?|background|^(\d+[a-z]+[ _])?(eq ?)?beads? ?\d?/)],
];

/** "Nd142Di" and "(Nd142)Di". */
const BARE_MASS = /^\(?[a-z]{1,4}\d{2,3}\)?d[id]$/i;
const MASS_CHANNEL = /[a-z]\d{2,3}\)?d[id]$/i;

/** What these masses hold by custom, where the file does not say. */
const BY_MASS: [ChannelRole, RegExp][] = [
  ['empty', /^bckg/i],
  ['dna', /^\(?ir19[13]/i],
  ['viability', /^\(?(pt195|rh103)/i],
  ['barcode', /^\(?pd1(0[24568]|10)/i],
];

function firstMatch(table: [ChannelRole, RegExp][], text: string): ChannelRole | undefined {
  return table.find(([, pattern]) => pattern.test(text))?.[0];
}

function isUnnamedMass({ name, label }: NamedChannel): boolean {
  if (!BARE_MASS.test(name)) return false;
  // A label may only repeat the isotope, with its number first or last.
  const partsOf = (text: string): string =>
    (
      folded(text)
        .replace(/d[id]$/, '')
        .match(/[a-z]+|\d+/g) ?? []
    )
      .toSorted()
      .join();
  return !label || partsOf(label) === partsOf(name);
}

/** Given its `panel`, a mass without a name is known to be empty if other masses have names. */
export function channelRole(channel: NamedChannel, panel: readonly NamedChannel[] = []): ChannelRole {
  const { name, label, role } = channel;
  const known = role ?? firstMatch(BY_NAME, name);
  if (known) return known;
  // A detector may be named after a dye that it does not hold, so the label prevails.
  if (!isUnnamedMass(channel)) return firstMatch(BY_STAIN, label || name) ?? 'marker';
  const hasMarker = (other: NamedChannel): boolean =>
    MASS_CHANNEL.test(other.name) && !isUnnamedMass(other) && channelRole(other) === 'marker';
  return firstMatch(BY_MASS, name) ?? (panel.some(hasMarker) ? 'empty' : 'marker');
}

const DYE_ROLES: readonly ChannelRole[] = ['marker', 'viability', 'dna', 'barcode', 'empty'];

/** A fluorescence detector or a mass, whatever it holds. These are compensated, and share a kind of scale. */
export function isDye(channel: NamedChannel): boolean {
  return DYE_ROLES.includes(channelRole(channel));
}

const ROLES_FOR = {
  /** Whatever a population may be gated on in any sample. A barcode differs from one sample to the next. */
  learning: ['marker', 'viability', 'dna', 'scatter', 'width'],
  clustering: ['marker', 'scatter', 'width'],
  quality: ['marker', 'viability', 'dna', 'barcode', 'scatter'],
} as const satisfies Record<string, readonly ChannelRole[]>;
export type ChannelUse = keyof typeof ROLES_FOR;

/** The channels that a job takes unless it is given others. In a panel without markers, the other stains stand in. */
export function channelsFor<T extends NamedChannel>(use: ChannelUse, channels: readonly T[]): T[] {
  const roles = channels.map((channel) => channelRole(channel, channels));
  const wanted: readonly ChannelRole[] = roles.includes('marker')
    ? ROLES_FOR[use]
    : [...ROLES_FOR[use], 'viability', 'dna', 'barcode'];
  return channels.filter((_, index) => wanted.includes(roles[index]));
}

/** Whether tables of statistics list it. Users' scripts read those columns, so only plain clocks and counters are left out. */
export function describesCells({ name, role }: NamedChannel): boolean {
  return role ? role !== 'time' && role !== 'bookkeeping' : !TIME.test(name) && !COUNTER.test(name);
}

/** The two channels of a clock that is stored as a low and a high word. */
export function timeWordsOf<T extends NamedChannel>(channels: readonly T[]): { low: T; high: T } | null {
  const clocks = channels.filter((channel) => channelRole(channel) === 'time');
  const wordIn = ({ name, label }: T): string | undefined =>
    (TIME_WORD.exec(name) ?? TIME_WORD.exec(label ?? ''))?.[1].toLowerCase();
  const low = clocks.find((channel) => wordIn(channel) === 'l');
  const high = clocks.find((channel) => wordIn(channel) === 'm');
  return low && high ? { low, high } : null;
}

/** Null for other channels, and for scatter that is neither, such as light loss. */
export function scatterDirection(channel: NamedChannel): 'forward' | 'side' | null {
  if (channelRole(channel) !== 'scatter') return null;
  const text = SCATTER.test(channel.name) ? channel.name : `${channel.name} ${channel.label ?? ''}`;
  return FORWARD.test(text) ? 'forward' : SIDE.test(text) ? 'side' : null;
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

/** Every dye counts as a marker here. A height is left out where the same detector's area was recorded too. */
export function channelsInRole(channels: readonly NamedChannel[], role: 'marker' | 'scatter'): string[] {
  const names = channels
    .filter((channel) => (role === 'marker' ? isDye(channel) : channelRole(channel) === role))
    .map(({ name }) => name);
  const areas = new Set(names.filter((name) => !HEIGHT.test(name)).map(detectorStem));
  return names.filter((name) => !isWidth(name) && !(HEIGHT.test(name) && areas.has(detectorStem(name))));
}
