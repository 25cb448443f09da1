import { inverseOf } from '../../math/matrix.ts';
import { folded } from '../../words.ts';
import type { Compensation, Spillover } from '../compensation.ts';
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

/**
 * A matrix in the form that a file's own has: not inverted, and with each dye of a square one named after its
 * detector. The dyes keep their order.
 */
export function asOwnMatrix(
  spillover: Spillover,
  channels: readonly Pick<Channel, 'name' | 'label'>[],
): Spillover {
  const detectorOf = (name: string): string => channels[findChannel(channels, name)]?.name ?? name;
  const detectors = spillover.detectors.map(detectorOf);
  const dyes = spillover.fluorochromes;
  const isSquare = dyes.length === detectors.length;
  const byName = dyes.map((dye) => {
    const bare = detectorOf(dye.replace(/^Comp[-_]/i, ''));
    return detectors.includes(bare) ? bare : dye;
  });
  const isForeign = byName.every((dye) => !detectors.includes(dye));
  const areDistinct = new Set(byName.map(folded)).size === dyes.length;
  const fluorochromes = isSquare && isForeign ? detectors : areDistinct ? byName : dyes;
  const matrix = spillover.inverted ? isSquare && inverseOf(spillover.matrix) : spillover.matrix;
  return matrix ? { fluorochromes, detectors, matrix } : { ...spillover, fluorochromes, detectors };
}

/** The reverse of `withNamedMatrix`: gates on the matrix `name` follow the sample's own, whose dyes are `dyes`. */
export function withoutNamedMatrix(tree: GateTree, name: string, dyes: readonly string[]): GateTree {
  const { [name]: named, ...matrices } = tree.matrices;
  const renamed = new Map(named.fluorochromes.map((dye, index) => [folded(dye), dyes[index]]));
  const own = (dimension: Dimension): Dimension =>
    dimension.compensation === name
      ? { ...withChannels(dimension, (dye) => renamed.get(folded(dye)) ?? dye), compensation: OWN_MATRIX }
      : dimension;
  return { gates: tree.gates.map((gate) => ({ ...gate, shape: withDimensions(gate.shape, own) })), matrices };
}
