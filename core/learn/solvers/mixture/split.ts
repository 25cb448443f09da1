// Whether a component is better as two. It is tried on its own points alone, weighted by their shares in it, and
// what is gained there is gained at least in the whole mixture.
import { greatest, least, leastIndex, maxIndex, range } from 'd3-array';
import { medianOf, project, summarise } from '../../../kernels/columns.ts';
import { principalAxes } from '../../../math/matrix.ts';
import { evenlySpaced } from '../../../math/random.ts';
import { dot } from '../../../math/vector.ts';
import { pick } from '../../points.ts';
import { distancesFrom } from '../k-means.ts';
import { assignment, type Assignment, type Prior } from './e-step.ts';
import { componentsFor, runEm, type Effort } from './em.ts';
import type { Component } from './gaussian.ts';
import { indicesWhere, subsetOf, type Observations } from './observations.ts';

const GLANCE: Effort = { steps: 5, tolerance: 1e-4 };
const LOOK: Effort = { steps: 20, tolerance: 1e-4 };
/** A point has a share in its rival up to these log odds. */
const CONTESTED = 4;
/** A small population is sought among this many of the points that a component explains worst. */
const STRAYS = 150;

export interface Split {
  index: number;
  halves: Component[];
  /** In the objective. */
  gain: number;
  /** How many points each observation in the smaller half stands for. */
  coarseness: number;
}

function ownPoints(all: Observations, { labels, rivals, leads }: Assignment, index: number): Observations {
  const own = indicesWhere(
    labels.length,
    (point) => labels[point] === index || (rivals[point] === index && leads[point] < CONTESTED),
  );
  const shares = Float64Array.from(own).map(
    (point) => 1 / (1 + Math.exp(labels[point] === index ? -leads[point] : leads[point])),
  );
  return subsetOf(all, own, shares);
}

type Cut = (point: number) => boolean;

function acrossLongestAxis({ columns }: Observations, { covariance }: Component): Cut {
  const along = project(columns, principalAxes(covariance)[0].vector, 0);
  const middle = medianOf(along);
  return (point) => along[point] > middle;
}

/** Kurtosis less squared skewness is least for two separate points, whatever their sizes. */
function acrossMostBimodal({ columns }: Observations): Cut {
  const shapes = columns.map((column) => {
    const { mean, deviation } = summarise(column);
    let [third, fourth] = [0, 0];
    for (let point = 0; point < column.length; point++) {
      const z = (column[point] - mean) / deviation;
      third += (z * z * z) / column.length;
      fourth += (z * z * z * z) / column.length;
    }
    return { column, mean, oneness: fourth - third * third };
  });
  const { column, mean } =
    shapes[
      Math.max(
        0,
        leastIndex(shapes, ({ oneness }) => oneness)!,
      )
    ];
  return (point) => column[point] > mean;
}

/** Around the stray that has its fellows closest. */
function aroundStrays(own: Observations, whole: Component): Cut {
  const { logDensities } = assignment(own, [whole]);
  const worst = logDensities.toSorted()[Math.min(3 * STRAYS, Math.floor(logDensities.length / 20))];
  const candidates = indicesWhere(logDensities.length, (point) => logDensities[point] <= worst);
  const chosen = evenlySpaced(candidates.length, STRAYS).map((place) => candidates[place]);
  const strays = pick(own.columns, chosen);
  const fellows = Math.min(chosen.length - 1, own.columns.length + 3);
  const { distances, reach } = least(
    range(chosen.length).map((stray) => {
      const all = distancesFrom(
        strays,
        strays.map((column) => column[stray]),
      );
      return { distances: all, reach: all.toSorted()[fellows] };
    }),
    (huddle) => huddle.reach,
  )!;
  const huddle = new Set(chosen.filter((_, stray) => distances[stray] <= reach));
  return (point) => huddle.has(point);
}

function splitOf(own: Observations, component: Component, prior: Prior): Omit<Split, 'index'> | null {
  const count = own.places.length;
  if (count < 2 * (own.columns.length + 2)) return null;
  const single = runEm(own, [{ ...component, weight: 1 }], prior, GLANCE);
  const [whole] = single.components;
  const trials = [acrossLongestAxis, acrossMostBimodal, aroundStrays].flatMap((cutOf) => {
    const cut = cutOf(own, whole);
    const parts = [true, false].map((side) =>
      subsetOf(
        own,
        indicesWhere(count, (point) => cut(point) === side),
      ),
    );
    return parts.every(({ total }) => total > 0)
      ? runEm(own, componentsFor(parts, whole, prior), prior, GLANCE)
      : [];
  });
  if (trials.length === 0) return null;
  const { components, objective } = runEm(
    own,
    greatest(trials, (fit) => fit.objective)!.components,
    prior,
    LOOK,
  );

  const { labels } = assignment(own, components);
  const larger = maxIndex(components, ({ weight }) => weight);
  const weights = own.weights!.filter((_, point) => labels[point] !== larger);
  // With fewer points than this, a covariance is the prior's doing.
  if (weights.length < own.columns.length + 2) return null;
  return {
    halves: components.map((half) => ({ ...half, weight: half.weight * component.weight })),
    gain: objective - single.objective,
    coarseness: Math.max(1, dot(weights, weights) / weights.reduce((total, weight) => total + weight, 0)),
  };
}

/** The best way found to split each component, except those to `skip`. */
export function splitsOf(
  observations: Observations,
  components: readonly Component[],
  prior: Prior,
  skip: (index: number) => boolean = () => false,
): Split[] {
  const assigned = assignment(observations, components);
  return components.flatMap((component, index) => {
    const split = skip(index) ? null : splitOf(ownPoints(observations, assigned, index), component, prior);
    return split ? { ...split, index } : [];
  });
}

/** Each first half takes its parent's place. The second halves go at the end. */
export function withSplits(components: readonly Component[], splits: readonly Split[]): Component[] {
  const kept = components.map(
    (own, index) => splits.find((split) => split.index === index)?.halves[0] ?? own,
  );
  return [...kept, ...splits.map(({ halves }) => halves[1])];
}
