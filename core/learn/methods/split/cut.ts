// One flat cut: a search proposes directions, the density judges them, and all the points place the threshold.
import { least, sort } from 'd3-array';
import { project, summarise } from '../../../kernels/columns.ts';
import type { Random } from '../../../math/random.ts';
import { dot, type Vector } from '../../../math/vector.ts';
import type { Points } from '../../method.ts';
import { countOf, pick } from '../../points.ts';
import { type Proposal, proposalOf, proposalsFor, type Searching } from './proposals.ts';
import type { Valley } from './valley.ts';
import { type Probe, splitProbeOf } from './probe.ts';

const PROBE_POINTS = 6000;
const REFITS = 5;
/** The cosine above which two directions are one. */
const SAME = 0.9995;
/** Keeps a handful of far strays from outranking a real population. */
const HAZE = 5e-4;

export interface Cut extends Valley {
  /** Of length 1. */
  direction: Vector;
}

/** In random order, without repeats. */
function drawnFrom(points: Points, most: number, random: Random): Points {
  const order = new Uint32Array(countOf(points)).map((_, place) => place);
  const count = Math.min(most, order.length);
  for (let place = 0; place < count; place++) {
    const drawn = place + Math.floor(random() * (order.length - place));
    [order[place], order[drawn]] = [order[drawn], order[place]];
  }
  return pick(points, order.subarray(0, count));
}

/** A search saw few points, under a false balance. Its direction is fitted again to the sides that it gives. */
function refitted(probe: Probe, proposal: Proposal, smallest: number, known: readonly Cut[]): Cut[] {
  const cuts: Cut[] = [];
  for (let next: Proposal | null = proposal; next && cuts.length <= REFITS;) {
    const direction = probe.discriminant(next.difference);
    if (known.some((cut) => cut.rank < 1 && Math.abs(dot(cut.direction, direction)) > SAME)) break;
    const values = project(probe.points, direction, 0);
    const valley = probe.valleyAlong(direction, values, { smallest, haze: HAZE });
    if (!valley) break;
    cuts.push({ ...valley, direction });
    if (cuts.length > 1 && dot(cuts.at(-2)!.direction, direction) > SAME) break;
    // Until a valley shows, a cut through the middle would forget a rare group.
    const threshold =
      valley.rank < 1 ? valley.threshold : summarise(values, [1 - proposal.share]).quantiles[0];
    next = proposalOf(probe.tamed, project([values], [1], -threshold));
  }
  return cuts;
}

/** The one with the best valley of its own comes first. */
function featuresByValley({ points, valleyAlong }: Probe, smallest: number): number[] {
  return sort(points.keys(), (feature) => {
    const axis = points.map((_, k) => Number(k === feature));
    return valleyAlong(axis, points[feature], { smallest, haze: HAZE })?.rank ?? Number.MAX_VALUE;
  });
}

/** Null if no cut leaves the `smallest` share on both sides. */
export function cutOf(points: Points, groups: number, smallest: number, searching: Searching): Cut | null {
  const probe = countOf(points) > 1 && splitProbeOf(drawnFrom(points, PROBE_POINTS, searching.random));
  if (!probe) return null;
  const cuts: Cut[] = [];
  for (const proposals of proposalsFor(probe.tamed, featuresByValley(probe, smallest), groups, searching)) {
    for (const proposal of proposals) cuts.push(...refitted(probe, proposal, smallest, cuts));
    if (cuts.some(({ rank }) => rank < searching.enough)) break;
  }
  const best = least(cuts, ({ rank }) => rank);
  if (!best) return null;

  const { direction, rank } = best;
  const values = project(points, direction, 0);
  const settle = (between?: Valley['peaks']): Valley | null =>
    probe.valleyAlong(direction, values, { smallest, haze: 0, between });
  const settled = (best.rank < 1 && settle(best.peaks)) || settle();
  return settled && { ...settled, direction, rank };
}
