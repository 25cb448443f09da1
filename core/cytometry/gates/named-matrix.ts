import type { Compensation } from '../compensation.ts';
import { channelsOf, type Dimension, OWN_MATRIX, UNCOMPENSATED, withChannels } from '../dimension.ts';
import { type Channel, findChannel } from '../sample.ts';
import type { GateTree } from './gate.ts';
import { withDimensions } from './kinds.ts';

/**
 * The same gates, made to stand without the session: the compensation that was chosen for the samples becomes
 * part of the tree, and channels go by their detectors, since markers may have been typed.
 */
export function withNamedMatrix(
  { gates, matrices }: GateTree,
  compensation: Compensation,
  channels: readonly Channel[],
): GateTree {
  const detectorOf = (name: string): string => channels[findChannel(channels, name)]?.name ?? name;
  const matrix = typeof compensation === 'string' ? null : compensation;
  let name = 'Compensation';
  while (Object.hasOwn(matrices, name)) name += '_';
  // Gating-ML wants the dyes to have other names than the detectors.
  const dyes = new Map(
    matrix?.fluorochromes.map((dye) => [
      detectorOf(dye),
      findChannel(channels, dye) < 0 ? dye : `Comp-${detectorOf(dye)}`,
    ]),
  );

  function standalone(dimension: Dimension): Dimension {
    const isOwn = dimension.compensation === OWN_MATRIX;
    if (!isOwn && dimension.compensation !== UNCOMPENSATED) return dimension;
    const isMixed = isOwn && channelsOf(dimension).some((channel) => dyes.has(detectorOf(channel)));
    const nameOf = (channel: string): string =>
      (isMixed && dyes.get(detectorOf(channel))) || detectorOf(channel);
    return {
      ...withChannels(dimension, nameOf),
      compensation: isMixed ? name : compensation === 'file' ? dimension.compensation : UNCOMPENSATED,
    };
  }
  return {
    gates: gates.map((gate) => ({ ...gate, shape: withDimensions(gate.shape, standalone) })),
    matrices: matrix
      ? {
          ...matrices,
          [name]: {
            ...matrix,
            fluorochromes: [...dyes.values()],
            detectors: matrix.detectors.map(detectorOf),
          },
        }
      : matrices,
  };
}
