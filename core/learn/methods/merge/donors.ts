// Step 2 of Algorithm 2.1.
import { mixtures } from '../../../kernels/mixture.ts';
import { nearest, type Neighbours } from '../../../kernels/neighbours.ts';
import type { Random } from '../../../math/random.ts';
import { countOf, pick } from '../../points.ts';
import { assignment, flattened } from '../../solvers/mixture/e-step.ts';
import type { Component } from '../../solvers/mixture/gaussian.ts';
import { indicesWhere } from '../../solvers/mixture/observations.ts';
import { expectedIn, marginalsOf, observed } from './missing-em.ts';
import { narrowed, sharedBy, thinnedTube, type Tube } from './tubes.ts';

const WEIGHED_POINTS = 5000;
const BALANCING_ROUNDS = 10;

export interface Clustered extends Tube {
  /** Without them, all its points are one cluster. */
  labels?: Uint16Array;
}

export interface Donors extends Neighbours {
  /** The points whose own cluster had no donor. */
  displaced: number;
}

/** The share of a tube's points that each component takes. */
export function sharesIn(tube: Tube, components: readonly Component[]): number[] {
  const few = observed(thinnedTube(tube, WEIGHED_POINTS));
  return expectedIn(few, components).moments.map(({ weight }) => weight / few.observations.total);
}

/** With weights under which the tube has as much of each cluster as the model, since all tubes hold the same cells. */
function balanced(tube: Tube, components: readonly Component[]): readonly Component[] {
  const few = thinnedTube(tube, WEIGHED_POINTS);
  let now = components;
  for (let round = 0; round < BALANCING_ROUNDS; round++) {
    const shares = sharesIn(few, now);
    const one = 1 / countOf(few.points);
    now = now.map((each, k) => ({
      ...each,
      weight: (each.weight * (components[k].weight + one)) / (shares[k] + one),
    }));
  }
  return now;
}

/** Where clusters overlap, the likeliest one for each point would distort their sizes. With `random` it is drawn. */
export function clustered(
  tube: Tube,
  components: readonly Component[],
  random?: Random,
): Required<Clustered> {
  const { observations } = observed(tube);
  if (!random)
    return { ...tube, labels: assignment(observations, marginalsOf(components, tube.features)).labels };
  const marginals = marginalsOf(balanced(tube, components), tube.features);
  const labels = new Uint16Array(observations.total);
  const lots = new Float32Array(observations.total);
  for (let point = 0; point < lots.length; point++) lots[point] = random();
  const logWeights = marginals.map(({ weight }) => Math.log(weight));
  mixtures.drawMixture(labels, lots, observations, flattened(marginals, logWeights));
  return { ...tube, labels };
}

/** The recipient's labels, with the likeliest cluster that has donors in place of any that has none. */
function servable(
  recipient: Required<Clustered>,
  donors: Uint16Array,
  components: readonly Component[],
): { labels: Uint16Array; displaced: number } {
  const isServed = new Uint8Array(components.length);
  for (let point = 0; point < donors.length; point++) isServed[donors[point]] = 1;
  if (!isServed.includes(0)) return { labels: recipient.labels, displaced: 0 };
  const lost = indicesWhere(countOf(recipient.points), (point) => !isServed[recipient.labels[point]]);
  const served = [...components.keys()].filter((label) => isServed[label]);
  const others = clustered(
    { ...recipient, points: pick(recipient.points, lost) },
    served.map((label) => components[label]),
  );
  const labels = recipient.labels.slice();
  lost.forEach((point, place) => (labels[point] = served[others.labels[place]]));
  return { labels, displaced: lost.length };
}

/** For each point of the recipient, the nearest of the donor in the same cluster, on the features that both have. */
export function donorsFor(
  recipient: Clustered,
  donor: Clustered,
  components: readonly Component[],
  seed: number,
  features = sharedBy([recipient, donor]),
): Donors {
  const { labels, displaced = 0 } =
    recipient.labels && donor.labels
      ? servable({ ...recipient, labels: recipient.labels }, donor.labels, components)
      : {};
  const [points, queries] = [donor, recipient].map((tube) => narrowed(tube, features).points);
  const found = nearest(
    { columns: points, groups: labels && donor.labels },
    { columns: queries, groups: labels },
    { seed },
  );
  return { ...found, displaced };
}
