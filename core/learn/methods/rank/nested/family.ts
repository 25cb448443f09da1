// A fitted family of sets, one for each level, which saves as JSON.
import { range } from 'd3-array';
import * as z from 'zod';
import { type Expansion, kernelSums } from '../../../../kernels/svm.ts';
import type { Points } from '../../../method.ts';
import { expansionOf } from '../../../solvers/svm/machine.ts';
import type { Dual } from './solver.ts';

/** The set {x : Σᵢ weights[i] K(centres[i], x) > threshold}. */
export interface LevelSet {
  /** 1 - γ for two classes, and λ for one. */
  level: number;
  lambda: number;
  /** yᵢ αᵢ / λ. */
  weights: number[];
}

export interface Family {
  /** The Gaussian kernel's σ. */
  bandwidth: number;
  threshold: number;
  /** A column per feature. */
  centres: number[][];
  /** By falling level, so the strictest first. */
  sets: LevelSet[];
}

export function familySchema(features: number): z.ZodType<Family> {
  const set = z.object({ level: z.number(), lambda: z.number().positive(), weights: z.array(z.number()) });
  return z
    .object({
      bandwidth: z.number().min(1e-100).max(1e100),
      threshold: z.number().min(0),
      centres: z.array(z.array(z.number()).min(1)).length(features),
      sets: z.array(set).min(2),
    })
    .refine(
      ({ centres, sets }) =>
        [...centres, ...sets.map(({ weights }) => weights)].every(
          ({ length }) => length === centres[0].length,
        ),
      'every centre needs a value for each feature and a weight at each level',
    )
    .refine(
      ({ sets }) => sets.every(({ level }, m) => m === 0 || level < sets[m - 1].level),
      'the levels must fall',
    );
}

export function gammaOf(bandwidth: number): number {
  return 1 / (2 * bandwidth ** 2);
}

/** Keeps the points that have a weight at some level. */
export function familyOf(
  { points, y, levels }: Dual,
  coefficients: readonly Float64Array[],
  { bandwidth, threshold, marks }: { bandwidth: number; threshold: number; marks: readonly number[] },
): Family {
  const support = range(y.length).filter((point) => coefficients.some((own) => own[point] !== 0));
  return {
    bandwidth,
    threshold,
    centres: points.map((column) => support.map((point) => column[point])),
    sets: levels.map(({ lambda }, m) => ({
      level: marks[m],
      lambda,
      // JSON has no -0.
      weights: support.map((point) => coefficients[m][point] + 0),
    })),
  };
}

/** The set at any level, from interpolated α (5.10, 5.15). Above the strictest, α stays and λ grows. Below the loosest, nothing changes. */
export function setAt({ sets }: Family, level: number): LevelSet {
  const next = sets.findIndex((set) => set.level <= level);
  if (next < 0) return { ...sets.at(-1)!, level };
  if (next === 0) {
    const [{ level: top, lambda, weights }] = sets;
    const raised = lambda + level - top;
    return { level, lambda: raised, weights: weights.map((weight) => (weight * lambda) / raised) };
  }
  const strict = sets[next - 1];
  const loose = sets[next];
  const share = (level - loose.level) / (strict.level - loose.level);
  const lambda = share * strict.lambda + (1 - share) * loose.lambda;
  const pull = (share * strict.lambda) / lambda;
  return {
    level,
    lambda,
    weights: loose.weights.map((weight, i) => weight + pull * (strict.weights[i] - weight)),
  };
}

/** All the sums add their terms in one order, so rounding cannot undo the nesting. */
export function expansionOfSets(centres: Family['centres'], sets: readonly LevelSet[]): Expansion {
  return expansionOf(
    centres,
    sets.map(({ weights }) => {
      const support = range(weights.length).filter((centre) => weights[centre] !== 0);
      return { support, weights: support.map((centre) => weights[centre]), bias: 0 };
    }),
  );
}

/** The decision function at any level. The points above the family's threshold are in that level's set. */
export function decisionValues(family: Family, level: number, points: Points): Float64Array {
  const expansion = expansionOfSets(family.centres, [setAt(family, level)]);
  return kernelSums({ kind: 'gaussian', gamma: gammaOf(family.bandwidth) }, expansion, points);
}
