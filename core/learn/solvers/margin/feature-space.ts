// Explicit features in which a plane is a surface over the points.
import { range } from 'd3-array';
import { kernelSums, type Expansion } from '../../../kernels/svm.ts';
import type { Points, Surface } from '../../method.ts';
import { countOf, scaled } from '../../points.ts';
import { inverseOfFactor, pivotedFactor } from '../low-rank/pivoted-factor.ts';
import { combined, tableOf, type Table } from './table.ts';

export interface FeatureSpace {
  tableOf(points: Points): Table;
  /** With a score for each vector of weights. */
  surfaceOf(planes: readonly Float64Array[]): Surface;
}

/** A `constant` other than 0 is the last feature, and gives an offset. */
export function linearSpace(features: number, constant = 1): FeatureSpace {
  return {
    tableOf: (points) => tableOf(points, constant),
    surfaceOf: (planes) => ({
      scales: range(features).map(() => 1),
      centres: [],
      weights: planes.map((w) => [constant && constant * w[features], ...w.subarray(0, features)]),
    }),
  };
}

/** Nyström's features of the kernel `exp(-|scales * (x - y)|²)`, on at most `most` of the candidates. */
export function gaussianSpace(
  candidates: Points,
  scales: number[],
  most: number,
  constant = 1,
): FeatureSpace {
  const placed = scaled(candidates, scales);
  const { chosen, factor } = pivotedFactor(placed, most);
  const size = chosen.length;
  const centres = chosen.map((index) => placed.map((column) => column[index]));
  const whitening = { values: inverseOfFactor(factor), count: size, width: size };
  const terms = range(size).flatMap((centre) => range(centre, size).map((feature) => [centre, feature]));
  const expansion: Expansion = {
    centres: Float64Array.from(centres.flat()),
    starts: Uint32Array.from(range(size + 1), (centre) => centre * size - (centre * (centre - 1)) / 2),
    targets: Uint32Array.from(terms, ([, feature]) => feature),
    weights: Float64Array.from(terms, ([centre, feature]) => whitening.values[feature * size + centre]),
    constants: Float64Array.from([...range(size).fill(0), ...(constant === 0 ? [] : [constant])]),
  };
  return {
    tableOf: (points) => ({
      values: kernelSums({ kind: 'gaussian', gamma: 1 }, expansion, scaled(points, scales)),
      count: countOf(points),
      width: expansion.constants.length,
    }),
    surfaceOf: (planes) => ({
      scales,
      centres,
      weights: planes.map((w) => [
        constant && constant * w[size],
        ...scales.map(() => 0),
        ...combined(whitening, w),
      ]),
    }),
  };
}
