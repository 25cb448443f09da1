// What makes a sample's compensation doubtful. The screens use it too, so nothing here may need Node.
import { folded, listed } from '../words.ts';
import { cautionOf, type Caution } from './cautions.ts';
import { isDye } from './channel-role.ts';
import type { Spillover } from './compensation.ts';
import { channelsOf, OWN_MATRIX } from './dimension.ts';
import type { Gate } from './gates/gate.ts';
import { dimensionsOf } from './gates/kinds.ts';
import { findChannel, type Channel, type SampleInfo } from './sample.ts';

type Named = Pick<Channel, 'name' | 'label' | 'role'>;

/** Spillover can pass 100% where gains are badly balanced, but hardly this far. */
const PLAUSIBLE_SPILLOVER = [-0.5, 3];
/** A smaller range is that of values which were put on a scale. */
const LEAST_LINEAR_RANGE = 2 ** 16;

/** A detector of light, by the ending that names its pulse or by its number. Masses and unmixed dyes have neither. */
function isFluorescence(channel: Named): boolean {
  return isDye(channel) && /[ -](a|h|area|height|lin|log)$|^FL ?\d/i.test(channel.name);
}

/** Its fluorescence is as a digital instrument stores it, with no matrix. Values on a logarithmic or other scale were compensated first. */
export function lacksMatrix({ channels, spillover, compensated, keywords }: SampleInfo): boolean {
  const dyes = channels.filter(isFluorescence);
  const isLinear = ({ amplifier, range, name }: Channel): boolean =>
    !amplifier && range >= LEAST_LINEAR_RANGE && !/log/i.test(name);
  return !spillover && !compensated && keywords.size > 0 && dyes.length > 1 && dyes.every(isLinear);
}

export const NO_MATRIX = cautionOf(
  'no matrix',
  'The file has no compensation matrix, so its gates count uncompensated values. Give it one, or switch compensation off if it needs none.',
);

/** The fluorescence detectors that the gates take compensated by the sample's own matrix. */
export function gatedDyes(gates: readonly Gate[], channels: readonly Named[]): string[] {
  const names = gates
    .flatMap(({ shape }) => dimensionsOf(shape))
    .filter(({ compensation }) => compensation === OWN_MATRIX)
    .flatMap(channelsOf);
  const gated = new Set(names.map((name) => channels[findChannel(channels, name)]));
  return channels.filter((channel) => gated.has(channel) && isFluorescence(channel)).map(({ name }) => name);
}

/** The first coefficient that no instrument would have, in words. A spectral or inverted matrix may hold any. */
export function implausibleIn({ fluorochromes, detectors, matrix, inverted }: Spillover): string | null {
  const [least, most] = PLAUSIBLE_SPILLOVER;
  if (inverted || fluorochromes.length !== detectors.length) return null;
  const row = matrix.findIndex((own) => own.some((value) => value < least || value > most));
  if (row < 0) return null;
  const column = matrix[row].findIndex((value) => value < least || value > most);
  return `${fluorochromes[row]} spills ${Number((100 * matrix[row][column]).toPrecision(4))}% into ${detectors[column]}`;
}

/** Of a matrix that is in use. `needed` are the detectors that it should compensate. */
export function matrixCautions(
  spillover: Spillover,
  needed: readonly string[],
  channels: readonly Named[],
): Caution[] {
  const covered = new Set(
    spillover.detectors.map((name) => folded(channels[findChannel(channels, name)]?.name ?? name)),
  );
  const lacking = needed.filter((name) => !covered.has(folded(name)));
  const oddity = implausibleIn(spillover);
  return [
    ...(lacking.length > 0
      ? [`The compensation matrix leaves out ${listed(lacking, 8)}, whose values stay uncompensated.`]
      : []),
    ...(oddity ? [`The compensation matrix is implausible: ${oddity}.`] : []),
  ].map((message) => cautionOf('matrix', message));
}
