// A softmax over three kinds of feature: the channels, a Gaussian kernel's low-rank features for round boundaries,
// and learned hinges for the straight edges and corners of drawn gates.
import * as z from 'zod';
import { type Block, emptyBlock, layers, rowsOf, WIDTH } from '../../../kernels/low-rank.ts';
import type { Rows } from '../../../math/matrix.ts';
import { kernelAt, type Landmarks } from './nystrom.ts';

export const LANDMARKS = 64;
export const HINGES = 96;

export interface Classifier {
  landmarks: Landmarks;
  /** A plane each, with its constant first. */
  hinges: Rows;
  /** For each class, the weights of 1, the channels, the hinges and the kernel's values. */
  weights: Rows;
}

/** Far beyond what is ever learned, and small enough that no sum overflows single precision. */
export const boundedNumber = z.number().min(-1e6).max(1e6);

export function classifierSchema(features: number, classes: number): z.ZodType<Classifier> {
  const matrix = (rows: number, columns: number): z.ZodType<Rows> =>
    z.array(z.array(boundedNumber).length(columns)).length(rows);
  return z.strictObject({
    landmarks: z.strictObject({
      centres: matrix(LANDMARKS, features),
      precision: z.array(boundedNumber.min(0)).length(features),
    }),
    hinges: matrix(HINGES, 1 + features),
    weights: matrix(classes, 1 + features + HINGES + LANDMARKS),
  });
}

/** A block of all features, with views of its parts. */
export interface Expansion {
  all: Block;
  plain: Block;
  hinged: Block;
  curved: Block;
  /** Fills the plain and the hinged rows. */
  fill(block: Block, hinges: Float32Array): void;
}

export function expansionFor(features: number): Expansion {
  const all = emptyBlock(1 + features + HINGES + LANDMARKS);
  const plain = rowsOf(all, 0, 1 + features);
  const hinged = rowsOf(all, 1 + features, HINGES);
  const distances = emptyBlock(HINGES);
  return {
    all,
    plain,
    hinged,
    curved: rowsOf(all, 1 + features + HINGES, LANDMARKS),
    fill(block, hinges) {
      plain.set(block.subarray(0, (1 + features) * WIDTH));
      layers.weighRows(distances, hinges, plain);
      layers.keepWherePositive(hinged, distances, distances);
    },
  };
}

/** Gives a function that fills a row for each class with its log odds. */
export function scorerOf({ landmarks, hinges, weights }: Classifier): (out: Block, block: Block) => void {
  const expansion = expansionFor(landmarks.precision.length);
  const kernel = kernelAt(landmarks);
  const [inner, outer] = [hinges, weights].map((rows) => Float32Array.from(rows.flat()));
  return (out, block) => {
    expansion.fill(block, inner);
    kernel(expansion.curved, block);
    layers.weighRows(out, outer, expansion.all);
  };
}
