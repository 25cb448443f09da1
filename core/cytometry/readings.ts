import { InputError } from '../errors.ts';
import { kernels, type Term } from '../kernels/native.ts';
import { folded, listed, quoted } from '../words.ts';
import { isIdentity, type Spillover, unmixingMatrix } from './compensation.ts';
import {
  type Dimension,
  dimensionKey,
  type Interval,
  OWN_MATRIX,
  type Ratio,
  UNCOMPENSATED,
} from './dimension.ts';
import { findChannel, requireChannel, type Sample } from './sample.ts';
import { applyScale } from './scales/apply-scale.ts';

export type Matrices = Readonly<Record<string, Spillover>>;

/** Fills `out` with a dimension's values for the events from `firstEvent` on. */
export type Reader = (out: Float64Array, firstEvent: number) => void;

function matrixFor(sample: Sample, compensation: string, matrices: Matrices): Spillover | null {
  if (compensation === UNCOMPENSATED) return null;
  if (compensation === OWN_MATRIX) return sample.spillover;
  if (!Object.hasOwn(matrices, compensation)) {
    throw new InputError(`there is no compensation matrix named ${quoted(compensation)}.`);
  }
  return matrices[compensation];
}

function termOf(sample: Sample, index: number, weight: number): Term {
  const { gain, amplifier } = sample.channels[index];
  return { column: sample.columns[index], weight, gain, amplifier };
}

/** The row of the matrix that `name` means, as a dye's name or as its channel's detector or marker. */
function findDye(sample: Sample, { fluorochromes, detectors }: Spillover, name: string): number {
  const byName = fluorochromes.findIndex((dye) => folded(dye) === folded(name));
  if (byName >= 0) return byName;
  const channel = requireChannel(sample.channels, name);
  const isChannel = (other: string): boolean => findChannel(sample.channels, other) === channel;
  const dye = fluorochromes.findIndex(isChannel);
  if (dye < 0 && detectors.some(isChannel)) {
    throw new InputError(
      `${name} is a detector that the matrix unmixes. Name one of its dyes: ${listed(fluorochromes)}.`,
    );
  }
  return dye;
}

/** The stored columns that add up to a channel. A channel that the matrix does not cover is left alone. */
function termsOf(sample: Sample, name: string, spillover: Spillover | null): Term[] {
  const dye = spillover ? findDye(sample, spillover, name) : -1;
  if (!spillover || dye < 0) return [termOf(sample, requireChannel(sample.channels, name), 1)];
  if (sample.compensated && !isIdentity(spillover)) {
    throw new InputError('the sample is already compensated, and a matrix would compensate it twice.');
  }
  const parts = unmixingMatrix(spillover)
    .map((row, index) => ({ detector: spillover.detectors[index], weight: row[dye] }))
    .filter(({ weight }) => weight !== 0)
    .map((part) => ({ ...part, index: findChannel(sample.channels, part.detector) }));
  const missing = parts.filter(({ index }) => index < 0).map(({ detector }) => detector);
  if (missing.length > 0) {
    throw new InputError(
      `${name} cannot be compensated: the matrix needs ${listed(missing)}, which the sample lacks.`,
    );
  }
  return parts.map(({ index, weight }) => termOf(sample, index, weight));
}

function channelReader(sample: Sample, name: string, spillover: Spillover | null): Reader {
  const terms = termsOf(sample, name, spillover);
  // Adding to -0 changes no value, not even a stored -0.
  return (out, firstEvent) => kernels.combine(out, terms, -0, firstEvent);
}

function clampTo(values: Float64Array, bounds: Interval | undefined): void {
  if (bounds) kernels.clamp(values, bounds[0] ?? -Infinity, bounds[1] ?? Infinity);
}

function ratioReader(sample: Sample, ratio: Ratio, spillover: Spillover | null): Reader {
  const numerator = channelReader(sample, ratio.numerator, spillover);
  const denominator = channelReader(sample, ratio.denominator, spillover);
  const { A, B, C, bounds } = ratio;
  return (out, firstEvent) => {
    const below = new Float64Array(out.length);
    numerator(out, firstEvent);
    denominator(below, firstEvent);
    for (let event = 0; event < out.length; event++) out[event] = (A * (out[event] - B)) / (below[event] - C);
    clampTo(out, bounds);
  };
}

/** Values always come from the stored events, in double precision, so nothing is ever applied twice. */
export function readerOf(sample: Sample, dimension: Dimension, matrices: Matrices = {}): Reader {
  const { source, scale, bounds } = dimension;
  const spillover = matrixFor(sample, dimension.compensation, matrices);
  const read =
    typeof source === 'string'
      ? channelReader(sample, source, spillover)
      : ratioReader(sample, source, spillover);
  return (out, firstEvent) => {
    read(out, firstEvent);
    if (scale) applyScale(out, scale);
    clampTo(out, bounds);
  };
}

export function readAll(sample: Sample, dimension: Dimension, matrices?: Matrices): Float64Array {
  const values = new Float64Array(sample.events);
  readerOf(sample, dimension, matrices)(values, 0);
  return values;
}

/** Reads each dimension once. */
export function cachedReader(sample: Sample, matrices: Matrices): (dimension: Dimension) => Float64Array {
  const read = new Map<string, Float64Array>();
  return (dimension) => {
    const key = dimensionKey(dimension);
    if (!read.has(key)) read.set(key, readAll(sample, dimension, matrices));
    return read.get(key)!;
  };
}
