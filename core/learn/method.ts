import type * as z from 'zod';
import type { Rows } from '../math/matrix.ts';

/** A column per feature, in units of the references' spread. Every value is finite. */
export type Points = readonly Float64Array[];

export interface LabelledPoints {
  points: Points;
  /** Classes count from 0. */
  labels: Uint16Array;
}

/** Why the boundary between two classes may be wrong. */
export interface Doubt {
  between: [number, number];
  cause: 'no-valley' | 'moved-far';
}

/** What a method knows of its own errors. A matrix has shares of points by the class given, then by the true one. */
export interface Outlook {
  /** By its probabilities on this sample. */
  expected: Rows;
  /** On each reference that was left out of the learning. */
  trials: Rows[];
  /** The features on which the sample moved further than any reference. */
  movedFar: number[];
}

export interface Prediction {
  labels: Uint16Array;
  /** The class that came second. */
  rivals: Uint16Array;
  /** How far ahead of its rival a point's class is. Under 1, it could as well be either. */
  leads: Float32Array;
  doubts: Doubt[];
  outlook?: Outlook;
}

export interface Method<Job extends string = string, Parameters = Record<string, unknown>> {
  id: string;
  job: Job;
  /** What its paper calls it. */
  name: string;
  /** Each has a default and a description. */
  parameters: z.ZodType<Parameters>;
  /** For a parameter that counts only in some forms of the method: the parameter that picks the form, and those forms. */
  onlyWith?: Record<string, [parameter: string, ...values: string[]]>;
}

/** A method with a value for each of its parameters. */
export interface MethodChoice<Kind extends Method = GateMethod> {
  method: Kind;
  parameters: Record<string, unknown>;
  /** The names of those that were given, and are not defaults. */
  given: string[];
}

/** A way to learn classes from labelled samples and find them in a new one. Its model saves as JSON. */
export interface GateMethod<Parameters = Record<string, unknown>, Model = unknown> extends Method<
  'gate',
  Parameters
> {
  /** The form of a model of this size, which a file must have. */
  modelSchema(features: number, classes: number): z.ZodType<Model>;
  fit(references: readonly LabelledPoints[], classes: number, parameters: Parameters): Model;
  predict(model: Model, points: Points, classes: number): Prediction;
  /** Of a method whose model people can read. */
  rulesOf?(model: Model): Rule[];
}

/** A vote for a class, by one feature. */
export interface Rule {
  label: number;
  feature: number;
  threshold: number;
  /** The side of the threshold that votes for the class. */
  side: 'above' | 'below';
  /** Its share of that class's votes. */
  weight: number;
}

/** A score for each class, which is smooth in the features. A point belongs to the class with the highest. */
export interface Surface {
  /** The kernel is `exp(-|scales * x - centre|²)`. */
  scales: number[];
  centres: Rows;
  /** For each score, the weights of 1, the features and the kernel's values. */
  weights: Rows;
}

/** A few marked points among many unmarked ones. Marks say nothing of how common a class is. */
export interface Examples {
  /** The points that were marked as each class. There are two classes or more, and each has some. */
  marked: Points[];
  /** An even sample of all the points, marked or not. */
  unmarked: Points;
  /** Groups that are all of one class, or of two different ones, without saying which. */
  links: { same: boolean; groups: [Points, Points] }[];
}

export interface RefineMethod<Parameters = Record<string, unknown>> extends Method<'refine', Parameters> {
  /** It has a score for each class. One more, if there is one, is for the points of no class. */
  fit(examples: Examples, parameters: Parameters): Surface;
}

export interface Split {
  /** It has a score for each group. */
  surface: Surface;
  /** The density in the shallowest gap between the groups, over that of the lower peak. At 1 there is no gap. */
  gap: number;
}

/** Cuts points into groups along gaps, without labels. */
export interface SplitMethod<Parameters = Record<string, unknown>> extends Method<'split', Parameters> {
  fit(points: Points, groups: number, parameters: Parameters): Split;
}

/** What a ranker learns from. Both sets are in random order. Where there is nothing to resemble, `examples` is empty. */
export interface RankingSet {
  examples: Points;
  background: Points;
  /** The examples' share of all points, before either set was thinned. */
  prevalence: number;
}

/** Scores points: the higher, the more `like` the examples, or the more `unlike` the background. Its model saves as JSON. */
export interface RankMethod<Parameters = Record<string, unknown>, Model = unknown> extends Method<
  'rank',
  Parameters
> {
  question: 'like' | 'unlike';
  /** The form of a model on this many features, which a file must have. */
  modelSchema(features: number): z.ZodType<Model>;
  fit(set: RankingSet, parameters: Parameters): Model;
  /** Each is finite. `points` are all of one sample. */
  scores(model: Model, points: Points): Float64Array;
}

/** Whole samples with known classes, which count from 0, the most severe. Each of two or more classes has some. */
export interface TriageSet {
  /** One for each sample. They may have gaps, so are read only through `featuresFrom`. */
  rows: Rows;
  labels: readonly number[];
  classes: number;
  /** Fits, on some rows, the way from any row to finite and standardised features. */
  featuresFrom(rows: Rows): (row: number[]) => number[];
  seed: number;
}

export interface Sorter {
  /** `chances` are by class, were all equally common. */
  sort(rows: Rows): { label: number; chances: number[] }[];
  /**
   * Of a method that has them, for each class but the mildest: with probability `1 - delta`, at most `alpha` of it is
   * called milder. They hold only if every class has the samples `needed`.
   */
  bounds: { alpha: number; delta: number; needed: number; holds: boolean }[];
}

export interface TriageMethod<Parameters = Record<string, unknown>> extends Method<'triage', Parameters> {
  fit(set: TriageSet, parameters: Parameters): Sorter;
}

/** A statistic in each bin of a run. 0 is its steady level, and 1 the least change that matters. */
export interface Series {
  values: Float64Array;
  /** The standard deviation of a steady bin. */
  noise: number;
  /** How far a sound run strays slowly. */
  wander: number;
}

/** It has at least one series, and all have the same bins. */
export interface Run {
  rate: Series | null;
  signals: Series[];
}

export interface MarkedRun extends Run {
  /** 1 for each disturbed bin. */
  flags: Uint8Array;
}

/** Finds the disturbed bins of a run. There may be none. */
export interface QualityMethod<Parameters = Record<string, unknown>> extends Method<'quality', Parameters> {
  needsMarks: boolean;
  fit(marked: readonly MarkedRun[], parameters: Parameters): (run: Run) => Uint8Array;
}

/** Points on the two sides of a question. */
export interface Contrast {
  points: Points;
  /** 1 or -1. */
  y: Int8Array;
}

/** Finds the features that tell two classes apart. */
export interface MarkerMethod<Parameters = Record<string, unknown>> extends Method<'markers', Parameters> {
  /** The most points of each class that one call should get. */
  sizeOf(parameters: Parameters): number;
  /** The features that it has a use for, the most telling first. The classes are of one size, and columns standardised. */
  fit(contrast: Contrast, parameters: Parameters): number[];
}
