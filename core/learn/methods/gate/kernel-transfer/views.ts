// A view brings a sample's points some of the way to the references' frame. Each has a classifier of its own.
import { emptyBlock, layers, rowsOf, WIDTH, type Block } from '../../../../kernels/low-rank.ts';
import { mixtureOf, type Alignment } from '../../../solvers/alignment/align.ts';
import { densityWeights } from '../../../solvers/alignment/mixture.ts';
import type { Shape } from '../../../solvers/alignment/placement.ts';
import { fillSquares, termsOf } from '../../../solvers/low-rank/blocks.ts';

/** Nothing is moved, each channel is, or each population is as well. */
export const VIEWS = ['none', 'channels', 'populations'] as const;
export type View = (typeof VIEWS)[number];

/** Gives a function from a block to its view, which holds until the next call. */
export function viewerOf(
  view: View,
  shapes: readonly Shape[],
  alignment: Alignment,
): (block: Block) => Block {
  if (view === 'none') return (block) => block;
  const { shift, gain, strays } = alignment.placement;
  const features = shift.length;
  // An event follows the classes around it, each by its share, so the warp is smooth.
  const mixture = view === 'populations' ? mixtureOf(shapes, alignment) : [];
  const owners = shapes.flatMap(({ components }, label) => components.map(() => label));
  const densities = mixture.length > 0 ? densityWeights(mixture) : null;
  const weights = Float32Array.from(
    shift.flatMap((value, k) =>
      [
        -value,
        ...shift.map((_, other) => Number(other === k)),
        ...mixture.map((_, index) => (index < owners.length ? -strays[owners[index]][k] : 0)),
      ].map((weight) => weight / gain[k]),
    ),
  );
  const inputs = emptyBlock(1 + features + mixture.length);
  const out = emptyBlock(termsOf(features));
  const shares = rowsOf(inputs, 1 + features, mixture.length);
  const moved = rowsOf(out, 1, features);
  return (block) => {
    inputs.set(rowsOf(block, 0, 1 + features));
    if (densities) {
      layers.weighRows(shares, densities, block);
      layers.softmaxRows(shares);
    }
    out.set(block.subarray(0, WIDTH));
    layers.weighRows(moved, weights, inputs);
    return fillSquares(out);
  };
}
