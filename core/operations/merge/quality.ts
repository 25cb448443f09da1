// How far a merge can be trusted. Each tube is cut in two, a marker is hidden in one half, and the other half imputes it.
import { cross, max, mean, range, sum } from 'd3-array';
import { gather, summarise } from '../../kernels/columns.ts';
import { clustered, donorsFor, sharesIn } from '../../learn/methods/merge/donors.ts';
import type { Matcher } from '../../learn/methods/merge/matcher.ts';
import { narrowed, sharedBy, thinnedTube, type Tube } from '../../learn/methods/merge/tubes.ts';
import { countOf, pick } from '../../learn/points.ts';
import type { Component } from '../../learn/solvers/mixture/gaussian.ts';
import { seededRandom } from '../../math/random.ts';
import { dot } from '../../math/vector.ts';
import { isShared, tubesWith } from './panel.ts';
import type { Plan } from './plan.ts';

const TESTED_POINTS = 6000;
const LEAST_POINTS = 20;
/** A pair rests on the shared channels if they narrow its correlation down to this much either way. */
const OPEN = 0.5;

interface MarkerQuality {
  marker: string;
  /** The correlation of the imputed values with the hidden ones. */
  agreement: number;
  /** The same for plain nearest neighbour. It is the share of the marker's variance that the shared channels explain. */
  plain: number;
}

/** What links two markers that no tube measured together: the shared channels, the table alone, or nothing. */
export interface Link {
  markers: [string, string];
  basis: 'shared' | 'table' | 'nothing';
}

export interface Quality {
  /** The mean agreement, or null if nothing could be hidden. */
  figure: number | null;
  markers: MarkerQuality[];
  links: Link[];
  /** The share of events by which two tubes differ most in the sizes of the clusters. */
  misfit: number;
}

function correlation(a: Float64Array, b: Float64Array): number {
  const [x, y] = [a, b].map((values) => {
    const centre = summarise(values).mean;
    return values.map((value) => value - centre);
  });
  return dot(x, y) / Math.sqrt(dot(x, x) * dot(y, y)) || 0;
}

function agreementOn(
  feature: number,
  tube: Tube,
  shared: number[],
  components: readonly Component[],
  seed: number,
): number {
  const { points } = thinnedTube(tube, TESTED_POINTS);
  const [donor, tested] = [0, 1].map((first) => ({
    ...tube,
    points: pick(points, range(first, countOf(points), 2)),
  }));
  const hidden = narrowed(
    tested,
    tube.features.filter((other) => other !== feature),
  );
  const [from, to] = [donor, hidden].map((half, stream) =>
    components.length > 0 ? clustered(half, components, seededRandom(seed, stream)) : half,
  );
  const column = tube.features.indexOf(feature);
  return correlation(
    tested.points[column],
    gather(donor.points[column], donorsFor(to, from, components, seed, shared).indices),
  );
}

export function qualityOf({ features, tubes, knowledge }: Plan, matcher: Matcher, seed: number): Quality {
  const shared = sharedBy(tubes);
  const own = [...features.keys()].filter((j) => !isShared(features[j]) && !features[j].isControl);
  const tested = own.filter((j) => countOf(tubes[tubesWith(features[j])[0]].points) >= LEAST_POINTS);
  const markers = tested.map((j): MarkerQuality => {
    const [tube] = tubesWith(features[j]);
    const lacking = features[j].channels.indexOf(null);
    const [agreement, plain] = [matcher.componentsFor(tube, lacking), []].map((components) =>
      agreementOn(j, tubes[tube], shared, components, seed),
    );
    return { marker: features[j].title, agreement, plain };
  });

  const unexplained = (j: number): number => 1 - Math.max(0, markers[tested.indexOf(j)]?.plain ?? 0);
  const links = cross(own, own)
    .filter(
      ([a, b]) => a < b && !tubes.some((tube) => tube.features.includes(a) && tube.features.includes(b)),
    )
    .map((pair): Link => {
      const isTold = pair.every((j) => knowledge?.telling.includes(j));
      const isOpen = Math.sqrt(unexplained(pair[0]) * unexplained(pair[1])) > OPEN;
      return {
        markers: [features[pair[0]].title, features[pair[1]].title],
        basis: !isOpen ? 'shared' : isTold ? 'table' : 'nothing',
      };
    });
  const misfit = max(range(1, tubes.length), (other) => {
    const components = matcher.componentsFor(0, other);
    if (components.length === 0) return 0;
    const [a, b] = [0, other].map((tube) => sharesIn(tubes[tube], components));
    return sum(a, (share, k) => Math.abs(share - b[k])) / 2;
  })!;
  return { figure: mean(markers, ({ agreement }) => agreement) ?? null, markers, links, misfit };
}
