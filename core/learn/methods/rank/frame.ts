// Brings samples to the references' frame as the auto-gater does, with a shift and a gain for each feature. Clusters
// stand in for the classes, since normal samples have none.
import { max, range } from 'd3-array';
import { project } from '../../../kernels/columns.ts';
import type { Random } from '../../../math/random.ts';
import { clamp } from '../../../math/vector.ts';
import type { Points } from '../../method.ts';
import { centreOf, countOf, pick, probeOf } from '../../points.ts';
import { align } from '../../solvers/alignment/align.ts';
import { atlasOf } from '../../solvers/alignment/atlas.ts';
import { movesOf, type Placement, type Shape } from '../../solvers/alignment/placement.ts';
import { kMeans, nearestTo } from '../../solvers/k-means.ts';

const CLUSTERS = 8;
const PROBE_POINTS = 8192;
/** A feature moved far if it went this many spreads further than in any reference. */
const FAR = 0.3;

export interface Frame {
  shapes: Shape[];
  /** For each feature, the largest move of any reference. */
  furthest: number[];
}

function broughtHome(points: Points, { shift, gain }: Pick<Placement, 'shift' | 'gain'>): Points {
  return points.map((column, k) => project([column], [1 / gain[k]], -shift[k] / gain[k]));
}

export function frameOf(references: readonly Points[], random: Random): Frame {
  const probes = references.map((points) => probeOf(points, PROBE_POINTS));
  const parts = kMeans(probes[0], CLUSTERS, random)
    .map((own) => pick(probes[0], own))
    .filter((own) => countOf(own) > 0);
  const first = atlasOf([parts], random).shapes;
  const centres = parts.map(centreOf);
  const divided = probes.map((probe) =>
    nearestTo(broughtHome(probe, align(first, probe).placement), centres).map((own) => pick(probe, own)),
  );
  const { shapes, placements } = atlasOf(divided, random);
  const moves = placements.map(movesOf);
  return { shapes, furthest: range(probes[0].length).map((k) => max(moves, (move) => move[k])!) };
}

/**
 * A sample that is mostly abnormal cells looks like a normal one that has moved far. If `wary`, it is moved no further
 * than the references make likely, so that such cells are not laid over normal ones.
 */
export function inFrame(
  { shapes, furthest }: Frame,
  points: Points,
  wary: boolean,
): { points: Points; movedFar: number[] } {
  const { placement } = align(shapes, probeOf(points, PROBE_POINTS));
  const allowed = movesOf(placement).map((move, k) => clamp((furthest[k] + FAR) / move, 0, 1));
  const part = (k: number): number => (wary ? allowed[k] : 1);
  return {
    points: broughtHome(points, {
      shift: placement.shift.map((shift, k) => shift * part(k)),
      gain: placement.gain.map((gain, k) => 1 + (gain - 1) * part(k)),
    }),
    movedFar: range(allowed.length).filter((k) => allowed[k] < 1),
  };
}
