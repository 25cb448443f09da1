import { isIdentity, type Spillover } from '../../cytometry/compensation.ts';
import type { Channel, SampleInfo } from '../../cytometry/sample.ts';
import { folded, listed } from '../../words.ts';
import { type Fault, isFault } from './fault.ts';

/** The channel that FlowJo calls `name`. It writes "/" as "_", and never goes by the marker. */
export function channelNamed({ channels }: SampleInfo, name: string): Channel | undefined {
  const exact = channels.find((channel) => channel.name === name);
  if (exact) return exact;
  const keyOf = (text: string): string => folded(text).replaceAll('/', '_');
  const [similar, another] = channels.filter((channel) => keyOf(channel.name) === keyOf(name));
  return another ? undefined : similar;
}

/** A workspace's matrix in a sample's own names and units. */
export function fitMatrix(spillover: Spillover | Fault, sample: SampleInfo | null): Spillover | Fault {
  if (!sample || isFault(spillover)) return spillover;
  const missing = spillover.detectors.filter((name) => !channelNamed(sample, name));
  if (missing.length > 0) return { fault: `it needs ${listed(missing)}, which the sample lacks.` };
  if (sample.compensated && !isIdentity(spillover))
    return { fault: "the sample's values are already compensated." };
  const [dyes, detectors] = [spillover.fluorochromes, spillover.detectors].map((names) =>
    names.map((name) => channelNamed(sample, name) ?? { name, gain: 1 }),
  );
  return {
    fluorochromes: dyes.map(({ name }) => name),
    detectors: detectors.map(({ name }) => name),
    // FlowJo compensates stored values, and Sluice values that are divided by their gains.
    matrix: spillover.matrix.map((row, dye) =>
      row.map((share, detector) => share * (dyes[dye].gain / detectors[detector].gain)),
    ),
  };
}
