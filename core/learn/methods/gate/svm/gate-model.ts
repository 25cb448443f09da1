// A classifier that also knows which events are contested, as gating needs.
import { median } from 'd3-array';
import * as z from 'zod';
import { type Expansion, type Kernel, kernelSums } from '../../../../kernels/svm.ts';
import { evenlySpaced } from '../../../../math/random.ts';
import { clamp, norm, type Vector } from '../../../../math/vector.ts';
import type { Points, Prediction } from '../../../method.ts';
import { countOf } from '../../../points.ts';
import { expansionOf } from '../../../solvers/svm/machine.ts';
import {
  type Classifier,
  type Contest,
  forEachPoint,
  kernelOf,
  pairsAmong,
  voteCounter,
} from '../../../solvers/svm/one-against-one.ts';

/** A point this close to a boundary, in units of the references' spread, could as well lie beyond it. */
const CONTESTED = 0.1;
/** The slope of f is measured from this many support vectors, over this distance. */
const PROBES = 32;
const NUDGE = 1e-4;
const STRIDES = 4;
const MAX_STRIDE = 0.5;
/** Below this, f is the same everywhere but for rounding. */
const FLAT = 1e-9;

/** `slope` is the usual |∇f| on the boundary, so that f / slope is about a distance. */
export type GateModel = Classifier<Contest & { slope: number }>;

export function gateModelSchema(features: number, classes: number): z.ZodType<GateModel> {
  const label = z.int().min(0).lt(classes);
  const contest = z.strictObject({
    between: z.tuple([label, label]),
    support: z.array(z.int().min(0)),
    weights: z.array(z.number()),
    bias: z.number(),
    gamma: z.number().positive().optional(),
    slope: z.number().min(FLAT),
  });
  return z
    .strictObject({
      kernel: z.strictObject({ kind: z.literal('gaussian'), gamma: z.number().positive() }),
      present: z.array(label).min(1),
      vectors: z.array(z.array(z.number())).length(features),
      contests: z.array(contest),
    })
    .refine(
      ({ present, contests }) =>
        present.every((own, place) => place === 0 || own > present[place - 1]) &&
        contests.map(({ between }) => between).join() === pairsAmong(present).join(),
      'it needs one contest for each two classes, in order',
    )
    .refine(
      ({ vectors: [first = [], ...rest], contests }) =>
        rest.every(({ length }) => length === first.length) &&
        contests.every(
          ({ support, weights }) =>
            support.length === weights.length && support.every((vector) => vector < first.length),
        ),
      'its weights do not match its support vectors',
    );
}

/** f and its gradient at each probe. */
function tangentsAt(kernel: Kernel, expansion: Expansion, probes: Points): { f: number; gradient: Vector }[] {
  const nudged = probes.map((column, feature) => {
    const moved = column.map((value) => value + NUDGE);
    return kernelSums(kernel, expansion, probes.with(feature, moved));
  });
  return Array.from(kernelSums(kernel, expansion, probes), (f, probe) => ({
    f,
    gradient: nudged.map((values) => (values[probe] - f) / NUDGE),
  }));
}

/** f flattens towards its margins, so the probes first walk to the boundary, by Newton's method. */
function slopeOf(classifier: Classifier, contest: Contest): number {
  const { vectors } = classifier;
  const { support } = contest;
  const kernel = kernelOf(classifier, contest);
  const expansion = expansionOf(vectors, [contest]);
  const places = evenlySpaced(support.length, PROBES);
  const probes = vectors.map((column) => Float64Array.from(places, (place) => column[support[place]]));
  for (let stride = 0; stride < STRIDES; stride++) {
    tangentsAt(kernel, expansion, probes).forEach(({ f, gradient }, probe) => {
      const slope = Math.max(FLAT, norm(gradient));
      const distance = clamp(f / slope, -MAX_STRIDE, MAX_STRIDE);
      probes.forEach((column, feature) => (column[probe] -= (distance * gradient[feature]) / slope));
    });
  }
  return Math.max(FLAT, median(tangentsAt(kernel, expansion, probes), ({ gradient }) => norm(gradient)) ?? 0);
}

export function gateModelOf(classifier: Classifier): GateModel {
  const contests = classifier.contests.map((contest) => ({
    ...contest,
    slope: slopeOf(classifier, contest),
  }));
  return { ...classifier, contests };
}

/** The vote gives the class. Its rival is the one whose worst contest goes nearly as well. */
export function predictGates(model: GateModel, points: Points, classes: number): Prediction {
  const { present, contests } = model;
  const labels = new Uint16Array(countOf(points));
  const rivals = new Uint16Array(countOf(points));
  const leads = new Float32Array(labels.length);
  const winnerOf = voteCounter(model);
  const sides = Uint16Array.from(contests.flatMap(({ between }) => between));
  const reaches = Float64Array.from(contests, ({ slope }) => 1 / slope);
  const worst = new Float64Array(classes);
  forEachPoint(model, points, (index, values, offset) => {
    for (const label of present) worst[label] = Infinity;
    for (let contest = 0; contest < reaches.length; contest++) {
      const distance = values[offset + contest] * reaches[contest];
      const first = sides[2 * contest];
      const second = sides[2 * contest + 1];
      worst[first] = Math.min(worst[first], distance);
      worst[second] = Math.min(worst[second], -distance);
    }
    const winner = winnerOf(values, offset);
    let rival = winner;
    let toBeat = -Infinity;
    for (const label of present) {
      if (label === winner || worst[label] <= toBeat) continue;
      rival = label;
      toBeat = worst[label];
    }
    labels[index] = winner;
    rivals[index] = rival;
    leads[index] = (worst[winner] - toBeat) / (2 * CONTESTED);
  });
  return { labels, rivals, leads, doubts: [] };
}
