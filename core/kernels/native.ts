import { createRequire } from 'node:module';
import type { Bitset } from './bitset.ts';

/** One value per event. */
export type Column = Float32Array | Float64Array;

/** Undoes a logarithmic amplifier: `offset * 10^(decades * stored / range)`. */
export interface Amplifier {
  decades: number;
  offset: number;
  range: number;
}

/** `weight * column / gain`, or `weight * amplifier(column)`. */
export interface Term {
  column: Column;
  weight: number;
  gain?: number;
  amplifier?: Amplifier;
}

interface Field {
  column: Column;
  float: boolean;
  /** For each stored byte, its place in the value: 0 is the least significant. */
  bytePlaces: number[];
  /** The low bits of an integer that count. */
  keptBits: number;
}

export interface CurveTable {
  origin: number;
  unit: number;
  coefficients: Float64Array;
  tailOffset: number;
  tailSlope: number;
}

export interface BinAxis {
  values: Float64Array;
  min: number;
  max: number;
  bins: number;
}

/** A figure that the events do not define is NaN. */
export interface Summary {
  mean: number;
  deviation: number;
  quantiles: number[];
}

/** The kernels of native/src, where each is described. */
interface Kernels {
  decode(bytes: Uint8Array, fields: Field[], firstEvent: number): number[];
  combine(out: Float64Array, terms: Term[], constant: number, firstEvent: number): void;
  scaleLinear(values: Float64Array, top: number, belowZero: number): void;
  scaleLog(values: Float64Array, top: number, decades: number): void;
  scaleCurve(values: Float64Array, table: CurveTable): void;
  clamp(values: Float64Array, min: number, max: number): void;
  keepInRectangle(mask: Bitset, columns: Float64Array[], min: number[], max: number[]): void;
  keepInPolygon(mask: Bitset, columns: Float64Array[], vertices: [number, number][]): void;
  keepInEllipsoid(
    mask: Bitset,
    columns: Float64Array[],
    mean: number[],
    precision: number[][],
    distanceSquare: number,
  ): void;
  bin(counts: Uint32Array, mask: Bitset, x: BinAxis, y?: BinAxis): void;
  summarise(values: Float64Array, mask: Bitset, fractions: number[]): Summary;
  setThreads(count: number): void;
  threadCount(): number;
  simdLevel(): string;
}

/** The addon, as a wrapper beside this file types its part of it. */
export function addon<Part>(): Part {
  return createRequire(import.meta.url)('#native');
}

export const kernels = addon<Kernels>();
