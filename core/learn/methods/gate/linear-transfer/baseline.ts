import { median, sum } from 'd3-array';
import * as z from 'zod';
import { identity, principalAxes, solvePositiveDefinite, type Rows } from '../../../../math/matrix.ts';
import { clamp, dot, norm, plus, times, type Vector } from '../../../../math/vector.ts';
import type { Points } from '../../../method.ts';
import { centreOf, joined } from '../../../points.ts';
import { linearSvm } from '../../../solvers/linear/linear-svm.ts';
import { normalised, valuesOn, type Plane } from '../../../solvers/linear/plane.ts';
import { profileOf, profileSchema, shiftFrom, type Profile } from './shift.ts';

const MAX_ROUNDS = 100;

export interface Location {
  mean: Vector;
  covariance: Rows;
}

/**
 * Lee's Algorithm 4.2: the mean and covariance under Huber's loss. It starts from the median, and shrinks the
 * covariance towards a sphere, since there are often fewer vectors than dimensions.
 */
export function robustMean(vectors: readonly Vector[]): Location {
  const size = vectors[0].length;
  let mean = vectors[0].map((_, k) => median(vectors, (u) => u[k])!);
  const sphere = Math.max(1e-12, median(vectors, (u) => norm(plus(u, mean, -1)) ** 2)! / size);
  // With more trust than this, one outlier could widen the covariance until it passed for typical.
  const trust = Math.max(0.01, (vectors.length - 2) / (vectors.length + 2 * size));
  const cutoff = Math.sqrt(size);
  let covariance = identity(size).map((row) => row.map((value) => value * sphere));

  for (let round = 0; round < MAX_ROUNDS; round++) {
    const precision = solvePositiveDefinite(covariance, identity(size))!;
    const weights = vectors.map((u) => {
      const offset = plus(u, mean, -1);
      return Math.min(
        1,
        cutoff /
          Math.sqrt(
            dot(
              offset,
              precision.map((row) => dot(row, offset)),
            ),
          ),
      );
    });
    const previous = mean;
    mean = previous.map((_, k) => sum(vectors, (u, m) => weights[m] * u[k]) / sum(weights));
    const offsets = vectors.map((u, m) => u.map((value, k) => weights[m] * (value - mean[k])));
    const freedom = Math.max(1, dot(weights, weights) - 1);
    covariance = identity(size).map((row, j) =>
      row.map(
        (unit, k) => (trust * sum(offsets, (u) => u[j] * u[k])) / freedom + (1 - trust) * sphere * unit,
      ),
    );
    if (round > 0 && norm(plus(mean, previous, -1)) < 1e-9) break;
  }
  return { mean, covariance };
}

/** What the references say of one boundary, beyond its plane. */
export interface Experience {
  /** Midway between the two classes. */
  pivot: Vector;
  /** The way in which the references' planes disagree most, or null if they do not. */
  tilt: Vector | null;
  /** How far the plane may slide in search of a valley. */
  reach: number;
  /** The furthest that a reference is shifted against the others. */
  furthestShift: number;
  /** For each reference, those of its two classes. */
  profiles: Profile[][];
}

export function experienceSchema(features: number): z.ZodType<Experience> {
  const vector = z.array(z.number()).length(features);
  return z.object({
    pivot: vector,
    tilt: vector.nullable(),
    reach: z.number().min(0).max(10),
    furthestShift: z.number(),
    profiles: z.array(z.array(profileSchema).length(2)),
  });
}

/** The first principal direction of the normals, among those that turn `w`. */
function tiltOf(covariance: number[][], w: Vector): Vector | null {
  const across = (v: Vector): Vector => plus(v.slice(0, w.length), w, -dot(w, v));
  const rows = covariance.slice(0, w.length).map(across);
  const [{ value, vector }] = principalAxes(w.map((_, k) => across(rows.map((row) => row[k]))));
  return value > 1e-9 ? times(across(vector), 1 / norm(across(vector))) : null;
}

/** Lee's Algorithm 4.1: an SVM for each reference's two classes, and the robust mean f0 of their planes. */
export function learnBaseline(
  references: readonly [Points, Points][],
  C: number,
): { plane: Plane; experience: Experience } {
  const centres = references.map((sides) => sides.map(centreOf));
  const [first, second] = [0, 1].map((side) =>
    centres[0][0].map((_, k) => median(centres, (pair) => pair[side][k])!),
  );
  const pivot = times(plus(first, second), 0.5);

  // Planes are compared at unit length and from the pivot, so that neither a margin's width nor the origin counts.
  const planes = references.map(([positive, negative]) => normalised(linearSvm(positive, negative, C)));
  const { mean, covariance } = robustMean(planes.map(({ w, b }) => [...w, b + dot(w, pivot)]));
  const plane = normalised({ w: mean.slice(0, -1), b: mean.at(-1)! - dot(pivot, mean) });

  const profiles = references.map((sides) => sides.map((side) => profileOf(valuesOn(plane, side))));
  const shifts = references.map((sides) => shiftFrom(profiles, profileOf(valuesOn(plane, joined(sides)))));
  const spread =
    1.4826 * median(planes, ({ w, b }) => Math.abs(b + dot(w, pivot) - plane.b - dot(plane.w, pivot)))!;
  const gap = Math.abs(dot(plane.w, plus(first, second, -1)));
  const experience = {
    pivot,
    tilt: references.length > 1 && norm(plane.w) > 0 ? tiltOf(covariance, plane.w) : null,
    // Past half the gap the plane would be inside a class.
    reach: Math.min(10, clamp(3 * spread, gap / 4, gap / 2)),
    furthestShift: Math.max(...shifts.map(Math.abs)),
    profiles,
  };
  return { plane, experience };
}
