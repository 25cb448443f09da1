import { addon } from './native.ts';

/** Events in runs of one pattern of censoring. A censored value is the bound that the true one lies beyond. */
export interface SortedEvents {
  columns: readonly Float64Array[];
  /** How many events each stands for, if not one. */
  weights?: Float64Array;
  /** Where each run ends. */
  ends: Uint32Array;
  /** For each run and channel: -1 if censored below, 1 if above, and 0 if measured. */
  sides: Int8Array;
  /** The window outside which no event was recorded. */
  lower: number[];
  upper: number[];
}

export interface FlatComponents {
  logWeights: Float64Array;
  means: Float64Array;
  covariances: Float64Array;
}

export interface TruncatedMoments {
  logProbability: number;
  mean: number[];
  covariance: number[][];
}

/** The kernels of native/src/mixture.rs and normal.rs, where each is described. */
interface MixtureKernels {
  expectMixture(sums: Float64Array, events: SortedEvents, components: FlatComponents, exact: boolean): number;
  assignMixture(
    labels: Uint16Array,
    rivals: Uint16Array,
    leads: Float32Array,
    densities: Float32Array,
    events: SortedEvents,
    components: FlatComponents,
  ): void;
  drawMixture(
    labels: Uint16Array,
    lots: Float32Array,
    events: SortedEvents,
    components: FlatComponents,
  ): void;
  truncatedMoments(
    covariance: number[][],
    lower: number[],
    upper: number[],
    exact: boolean,
  ): TruncatedMoments;
}

export const mixtures = addon<MixtureKernels>();
