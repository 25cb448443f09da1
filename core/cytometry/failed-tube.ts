// Whether a tube failed, so that nothing may be concluded from it. Every operation asks here.
import { count, max, rollup } from 'd3-array';
import { InputError } from '../errors.ts';
import { gather } from '../kernels/columns.ts';
import { evenlySpaced } from '../math/random.ts';
import { counted, listed } from '../words.ts';
import { cautionOf, type Caution } from './cautions.ts';
import { channelRole } from './channel-role.ts';
import type { Sample } from './sample.ts';

const LEAST_EVENTS = 100;
const PROBE_EVENTS = 500;
/** A channel is constant if this share of its events have one value. */
const CONSTANT_SHARE = 0.98;

function causeIn({ channels, columns, events }: Sample): string | null {
  const places = evenlySpaced(events, PROBE_EVENTS);
  const probes = channels.flatMap((channel, index) =>
    ['marker', 'scatter'].includes(channelRole(channel))
      ? { channel, values: gather(columns[index], places) }
      : [],
  );
  type Probe = (typeof probes)[number];
  const mostOf = ({ values }: Probe, holds: (value: number) => boolean): boolean =>
    2 * count(values, (value) => (holds(value) ? 1 : null)) > values.length;
  const names = (own: Probe[]): string =>
    listed(
      own.map(({ channel }) => channel.name),
      4,
    );

  const lacking = probes.filter((probe) => mostOf(probe, (value) => !Number.isFinite(value)));
  if (lacking.length > 0) return `most events have no value in ${names(lacking)}`;
  // A range of 2 or less is that of flags, or of values that were scaled already.
  const saturated = probes.filter(
    (probe) =>
      probe.channel.range > 2 && mostOf(probe, (value) => Math.abs(value - probe.channel.range) <= 1),
  );
  if (saturated.length > 0 && 2 * saturated.length >= probes.length)
    return `most events are saturated in ${names(saturated)}`;
  // Ion counts and unused detectors are 0 in a sound tube, so zeros count only where no channel has anything else.
  const constant = probes.filter(
    ({ values }) =>
      max(rollup(values, ({ length }) => length, Number).values())! >= CONSTANT_SHARE * values.length,
  );
  const stuck = constant.filter((probe) => !mostOf(probe, (value) => value === 0));
  const isConstant = constant.length === probes.length || 2 * stuck.length > probes.length;
  return probes.length > 0 && isConstant ? `its events have one value in ${names(constant)}` : null;
}

const causes = new WeakMap<Sample['columns'], string | null>();

/** What is wrong with the values themselves, however many events there are. */
function damageOf(sample: Sample): string | null {
  if (!causes.has(sample.columns)) causes.set(sample.columns, sample.events > 1 ? causeIn(sample) : null);
  return causes.get(sample.columns)!;
}

/** Null for a sound tube. */
export function tubeFailure(sample: Sample): Caution | null {
  const few = sample.events === 0 ? 'it has no events' : `it has only ${counted(sample.events, 'event')}`;
  const cause = sample.events < LEAST_EVENTS ? few : damageOf(sample);
  return cause === null ? null : cautionOf('failed tube', `The tube failed: ${cause}.`);
}

/** A tube with damaged values would spoil a model for every other sample. One with few events only adds little. */
export function requireSoundReference(sample: Sample): void {
  const cause = sample.events < LEAST_EVENTS ? null : damageOf(sample);
  if (cause) throw new InputError(`${sample.name} is a failed tube, and cannot be learned from: ${cause}.`);
}
