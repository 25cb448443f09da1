// Many classes, by one tuned machine for each two. The rarer of the two is the positive class.
import { range, sum } from 'd3-array';
import * as z from 'zod';
import type { LabelledPoints, Points, Prediction } from '../../../method.ts';
import { byClass, countOf } from '../../../points.ts';
import type { Machine } from '../../../solvers/svm/machine.ts';
import { pairsAmong, type Contest } from '../../../solvers/svm/one-against-one.ts';
import { stratifiedSubsample } from '../../../solvers/svm/subsample.ts';
import { gateModelOf, gateModelSchema, predictGates, type GateModel } from '../svm/gate-model.ts';
import { foldsOf, gaussian, usualGamma, type Pair } from './pair.ts';
import { minimax, type Rates } from './rates.ts';
import { crossValidatedGrid, fitAt } from './tune-two-nu.ts';

/** Every pair first tries one cheap machine, with this ν and this many times the usual γ. */
const TRIAL = { nu: 0.05, sharpness: 2, rows: 100 };

export interface RarePair extends Pair {
  /** Negatives for each positive in the references. */
  imbalance: number;
}

export interface Tuned {
  machine: Machine;
  gamma: number;
  rates: Rates | null;
  /** What the search settled on, by name. */
  chosen: Record<string, number | boolean>;
}

export interface PairwiseModel {
  gates: GateModel;
  /** A record for the reader, which gating does not use. */
  tuning: ({ rare: number; common: number } & Pick<Tuned, 'rates' | 'chosen'>)[];
}

export function pairwiseSchema(features: number, classes: number): z.ZodType<PairwiseModel> {
  const label = z.int().min(0).lt(classes);
  return z.strictObject({
    gates: gateModelSchema(features, classes),
    tuning: z.array(
      z.strictObject({
        rare: label,
        common: label,
        rates: z.strictObject({ falseAlarms: z.number(), misses: z.number() }).nullable(),
        chosen: z.record(z.string(), z.union([z.number(), z.boolean()])),
      }),
    ),
  });
}

/** Most populations lie far from each other. No search can improve on a machine without errors. */
function faultless(pair: Pair, seed: number): Tuned | null {
  const grid = { nus: [TRIAL.nu], gammas: [TRIAL.sharpness * usualGamma(pair)] };
  const cell = [0, 0, 0];
  const training = { form: 'balanced', criterion: minimax } as const;
  const rates = crossValidatedGrid(pair, foldsOf(pair, TRIAL.rows, seed), grid, training)(cell);
  if (!rates || minimax(rates) > 0) return null;
  return { ...fitAt(pair, grid, cell, training), rates, chosen: { apart: true } };
}

/** Gives the place of a point among `vectors`, adding it if it is new. */
function vectorKeeper(vectors: number[][]): (points: Points, index: number) => number {
  const places = new Map<string, number>();
  return (points, index) => {
    const vector = points.map((column) => column[index]);
    const key = vector.join();
    if (!places.has(key)) {
      places.set(key, places.size);
      vector.forEach((value, feature) => vectors[feature].push(value));
    }
    return places.get(key)!;
  };
}

/** `tune` is told how many pairs need it, so that it can share out its effort. */
export function fitPairwise(
  references: readonly LabelledPoints[],
  classes: number,
  { events, seed }: { events: number; seed: number },
  tune: (pair: RarePair, touching: number) => Tuned,
): PairwiseModel {
  const subsample = stratifiedSubsample(references, classes, { most: events, balance: 'events', seed });
  const members = byClass(subsample, classes);
  const present = range(classes).filter((label) => countOf(members[label]) > 0);
  if (present.length === 0) throw new RangeError('an SVM needs points');
  const sizes = range(classes).map((label) =>
    Math.round(sum(subsample.weights, (weight, t) => (subsample.labels[t] === label ? weight : 0))),
  );
  const pairs = pairsAmong(present).map((between) => {
    const [rare, common] = between.toSorted((a, b) => sizes[a] - sizes[b]);
    const pair = {
      positives: members[rare],
      negatives: members[common],
      imbalance: sizes[common] / sizes[rare],
    };
    return { between, rare, common, pair, settled: faultless(pair, seed) };
  });
  const touching = pairs.filter(({ settled }) => !settled).length;

  const vectors = subsample.points.map((): number[] => []);
  const keep = vectorKeeper(vectors);
  const tuning: PairwiseModel['tuning'] = [];
  const contests = pairs.map(({ between, rare, common, pair, settled }): Contest => {
    const { machine, gamma, rates, chosen } = settled ?? tune(pair, touching);
    tuning.push({ rare, common, rates, chosen });
    const sign = rare === between[0] ? 1 : -1;
    return {
      between,
      gamma,
      support: machine.support.map((index) => keep(machine.vectors, index)),
      weights: machine.weights.map((weight) => sign * weight),
      bias: sign * machine.bias,
    };
  });
  // Every contest has its own γ, so the shared kernel is never used.
  return { gates: gateModelOf({ kernel: gaussian(1), present, vectors, contests }), tuning };
}

export function predictPairwise({ gates }: PairwiseModel, points: Points, classes: number): Prediction {
  return predictGates(gates, points, classes);
}
