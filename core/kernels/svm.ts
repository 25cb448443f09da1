import { addon } from './native.ts';

// These match native/src/svm.
const TILE = 32;
/** The bits of a variable's freedom. */
export const CAN_RISE = 1;
export const CAN_FALL = 2;
/** The least curvature. Identical points have none. */
export const TAU = 1e-12;

/** <x, x'>, or exp(-γ|x - x'|²). */
export type Kernel = { kind: 'linear' } | { kind: 'gaussian'; gamma: number };

/** Sums that share their centres. Centre `c` has the terms from `starts[c]` to before `starts[c + 1]`. */
export interface Expansion {
  /** One centre after another. */
  centres: Float64Array;
  starts: Uint32Array;
  /** The sum that each term belongs to. */
  targets: Uint32Array;
  weights: Float64Array;
  /** What each sum starts from. */
  constants: Float64Array;
}

/** Points laid out for `kernelRow`. */
export interface Tiles {
  values: Float64Array;
  features: number;
}

/** The kernels of native/src/svm, where each is described. */
interface SvmKernels {
  svmRow(out: Float64Array, tiles: Float64Array, features: number, index: number, gamma?: number): void;
  svmSums(
    out: Float64Array,
    columns: readonly Float64Array[],
    firstEvent: number,
    expansion: Expansion,
    gamma?: number,
  ): void;
  svmHighest(scores: Float64Array, freedom: Uint8Array, start: number, end: number): number;
  svmLowest(scores: Float64Array, freedom: Uint8Array, start: number, end: number): number;
  svmPartner(
    scores: Float64Array,
    freedom: Uint8Array,
    diagonal: Float64Array,
    row: Float64Array,
    i: number,
    start: number,
    end: number,
  ): number;
  svmStep(scores: Float64Array, risen: Float64Array, fallen: Float64Array, step: number): void;
}

export const svmKernels = addon<SvmKernels>();

function gammaOf(kernel: Kernel): number | undefined {
  if (kernel.kind === 'linear') return undefined;
  if (kernel.gamma > 0 && kernel.gamma < Infinity) return kernel.gamma;
  throw new RangeError(`gamma must be a positive number, and is ${kernel.gamma}`);
}

export function tilesOf(columns: readonly Float64Array[], events: ArrayLike<number>): Tiles {
  const features = columns.length;
  const values = new Float64Array(Math.ceil(events.length / TILE) * TILE * features);
  columns.forEach((column, feature) => {
    for (let index = 0; index < events.length; index++) {
      const lane = index % TILE;
      values[(index - lane) * features + feature * TILE + lane] = column[events[index]];
    }
  });
  return { values, features };
}

/** The kernel between one of the points and each of them. */
export function kernelRow(
  out: Float64Array,
  kernel: Kernel,
  { values, features }: Tiles,
  index: number,
): void {
  svmKernels.svmRow(out, values, features, index, gammaOf(kernel));
}

/** All the sums of one event after another, for the events from `firstEvent` on that fit in `out`. */
export function kernelSums(
  kernel: Kernel,
  expansion: Expansion,
  columns: readonly Float64Array[],
  out: Float64Array = new Float64Array(columns[0].length * expansion.constants.length),
  firstEvent = 0,
): Float64Array {
  svmKernels.svmSums(out, columns, firstEvent, expansion, gammaOf(kernel));
  return out;
}
