// EBBoost as a gate learner: each class gets votes against the rest, each by a threshold on one marker.
import { sum } from 'd3-array';
import * as z from 'zod';
import type { GateMethod, Points, Prediction, Rule } from '../../../method.ts';
import { countOf } from '../../../points.ts';
import { boundedNumber } from '../../../solvers/low-rank/classifier.ts';
import { adapted, adaptedParameters, type AdaptedModel } from './adapted.ts';
import { BINS, binsOf, boosted, rulerOf, type Ruler, type Stump } from './boosting.ts';
import { presentSchema } from './contests.ts';
import { drawnFrom, pooled, type PooledClasses } from './classes.ts';
import { distanceBetween, momentsOf, nearestFirst } from './moments.ts';

const [OWN_ROWS, OTHER_ROWS] = [1000, 3000];
const MOST_ROUNDS = 2000;
const CHUNK = 1 << 12;
/** Two classes this close in votes contest a point. */
const CONTESTED = 1;

interface Votes {
  rulers: Ruler[];
  present: number[];
  /** For each class that is present. */
  stumps: Stump[][];
}

function merged(stumps: readonly Stump[]): Stump[] {
  const alike = Map.groupBy(stumps, ({ feature, cut }) => feature * BINS + cut);
  return Array.from(alike.values(), (own) => ({ ...own[0], vote: sum(own, ({ vote }) => vote) }));
}

function learnVotes(
  pooledClasses: PooledClasses,
  { lambda, rounds }: { lambda: number; rounds: number },
): Votes {
  const rulers = pooled(pooledClasses).points.map(rulerOf);
  const moments = pooledClasses.map(({ points }) => momentsOf(points));
  const stumps = pooledClasses.map((_, own) => {
    // The rest are drawn mostly from the classes nearby, and from their near sides.
    const nearness = moments.map((other, place) =>
      place === own ? 0 : 1 / (1 + distanceBetween(moments[own], other)),
    );
    const { points, labels, weights } = pooled(
      pooledClasses.map((group, place) => {
        if (place === own) return drawnFrom(group, OWN_ROWS);
        const rows = Math.max(10, (OTHER_ROWS * nearness[place]) / sum(nearness));
        return drawnFrom(group, rows, nearestFirst(group.points, moments[place], moments[own]), 0.5);
      }),
    );
    const bins = points.map((column, k) => binsOf(column, rulers[k]));
    const signs = Int8Array.from(labels, (place) => (place === own ? 1 : -1));
    const chosen: Stump[] = [];
    for (const stump of boosted(bins, signs, weights, lambda)) if (chosen.push(stump) === rounds) break;
    return merged(chosen);
  });
  return { rulers, present: pooledClasses.map(({ label }) => label), stumps };
}

/** For each feature, the votes of each bin for each class. */
function talliesOf({ rulers, stumps }: Votes): Float64Array[] {
  const tallies = rulers.map(() => new Float64Array(BINS * stumps.length));
  stumps.forEach((own, place) => {
    for (const { feature, cut, vote } of own)
      for (let bin = 0; bin < BINS; bin++)
        tallies[feature][bin * stumps.length + place] += bin >= cut ? vote : -vote;
  });
  return tallies;
}

function decide(model: Votes, points: Points): Prediction {
  const { rulers, present } = model;
  const tallies = talliesOf(model);
  const count = countOf(points);
  const labels = new Uint16Array(count);
  const rivals = new Uint16Array(count);
  const leads = new Float32Array(count);
  for (let start = 0; start < count; start += CHUNK) {
    const bins = points.map((column, k) => binsOf(column.subarray(start, start + CHUNK), rulers[k]));
    for (let event = 0, at = start; event < bins[0].length; event++, at++) {
      let first = -Infinity;
      let second = -Infinity;
      labels[at] = present[0];
      for (let place = 0; place < present.length; place++) {
        let score = 0;
        for (let k = 0; k < bins.length; k++) score += tallies[k][bins[k][event] * present.length + place];
        if (score <= second) continue;
        rivals[at] = score > first ? labels[at] : present[place];
        if (score > first) labels[at] = present[place];
        second = Math.min(first, score);
        first = Math.max(first, score);
      }
      leads[at] = (first - second) / CONTESTED;
    }
  }
  return { labels, rivals, leads, doubts: [] };
}

/** By class, and the weightiest first. */
function rulesOf({ rulers, present, stumps }: Votes): Rule[] {
  const rules = stumps.flatMap((all, place) => {
    const own = all.filter(({ cut, vote }) => cut > 0 && vote !== 0);
    const total = sum(own, ({ vote }) => Math.abs(vote));
    return own.map(({ feature, cut, vote }): Rule => ({
      label: present[place],
      feature,
      threshold: rulers[feature].low + cut * rulers[feature].step,
      side: vote > 0 ? 'above' : 'below',
      weight: Math.abs(vote) / total,
    }));
  });
  return rules.sort((a, b) => a.label - b.label || b.weight - a.weight);
}

function votesSchema(features: number, classes: number): z.ZodType<Votes> {
  const stump = z.strictObject({
    feature: z.int().min(0).lt(features),
    cut: z.int().min(0).lt(BINS),
    vote: boundedNumber,
  });
  return z
    .strictObject({
      rulers: z
        .array(z.strictObject({ low: boundedNumber, step: boundedNumber.positive() }))
        .length(features),
      present: presentSchema(classes),
      stumps: z.array(z.array(stump).max(MOST_ROUNDS)),
    })
    .refine(({ present, stumps }) => stumps.length === present.length, 'it needs votes for each class');
}

export const ebboost: GateMethod<Record<string, unknown>, AdaptedModel<Votes>> = adapted({
  id: 'ebboost',
  name: 'Empirical Bernstein boosting',
  parameters: z.object({
    lambda: z.number().min(0).max(10).default(0.1).describe('The cost of uneven losses. 0 gives AdaBoost'),
    rounds: z.int().min(1).max(MOST_ROUNDS).default(150).describe('The most thresholds for one class'),
    ...adaptedParameters.shape,
  }),
  modelSchema: votesSchema,
  fit: (pooledClasses, given) => learnVotes(pooledClasses, given),
  predict: decide,
  rulesOf,
});
