// Whether a tube failed, so that nothing may be concluded from it. Every operation asks here.
import { InputError } from '../errors.ts';
import { gather } from '../kernels/columns.ts';
import type { Column } from '../kernels/native.ts';
import { evenlySpaced } from '../math/random.ts';
import { counted, listed } from '../words.ts';
import { cautionOf, type Caution } from './cautions.ts';
import { channelRole } from './channel-role.ts';
import type { Sample } from './sample.ts';

const LEAST_EVENTS = 100;
const PROBE_EVENTS = 500;
/** A channel is constant if this share of its events have one value. */
const CONSTANT_SHARE = 0.98;

function shareOf(values: Column, holds: (value: number) => boolean): number {
  let count = 0;
  for (const value of values) if (holds(value)) count++;
  return count / values.length;
}

function causeIn({ channels, columns, events }: Sample): string | null {
  const places = evenlySpaced(events, PROBE_EVENTS);
  const probes = channels.flatMap((channel, index) =>
    ['marker', 'scatter'].includes(channelRole(channel))
      ? { channel, values: gather(columns[index], places) }
      : [],
  );
  type Probe = (typeof probes)[number];
  const mostOf = ({ values }: Probe, holds: (value: number) => boolean): boolean =>
    shareOf(values, holds) > 0.5;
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
  const constant = probes.filter(({ values }) => {
    const median = values.toSorted()[values.length >> 1];
    return shareOf(values, (value) => value === median) >= CONSTANT_SHARE;
  });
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
