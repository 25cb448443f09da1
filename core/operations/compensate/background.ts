// Large and granular cells glow more than small ones, so each event is held against negatives of its own scatter.
import { extent, sum } from 'd3-array';
import { gather, medianOf } from '../../kernels/columns.ts';
import type { Tube } from './clean-up.ts';
import { type Peak, peakOf, thinned } from './robust.ts';

const MOST_NEGATIVES = 20_000;
/** Enough for a steady median and quartiles. */
const LEAST_IN_REGION = 75;
/** Of a detector's scale. Negatives that pile up on the axis would otherwise have no spread at all. */
const LEAST_SPREAD = 1e-5;

/** The negatives in one region of the scatter plot. */
export interface Region {
  /** Their part of all the negatives. */
  share: number;
  /** Their extent on each scatter axis. */
  bounds: [number, number][];
  /** By detector. */
  peaks: Peak[];
}

export type Background = Region | { axis: number; cut: number; below: Background; above: Background };

/** Halves the negatives again and again, on each scatter axis in turn. */
export function backgroundOf(tube: Tube, negatives: readonly number[]): Background {
  const all = thinned(negatives, MOST_NEGATIVES);

  function regionOf(events: number[]): Region {
    return {
      share: events.length / all.length,
      bounds: tube.scatter.map((column) => extent(gather(column, events)) as [number, number]),
      peaks: tube.signals.map((column, detector) => {
        const { centre, spread } = peakOf(gather(column, events));
        return { centre, spread: Math.max(spread, LEAST_SPREAD * tube.tops[detector]) };
      }),
    };
  }

  function divide(events: number[], depth: number): Background {
    if (tube.scatter.length === 0) return regionOf(events);
    const axis = depth % tube.scatter.length;
    const column = tube.scatter[axis];
    const cut = medianOf(gather(column, events));
    const below = events.filter((event) => column[event] <= cut);
    const above = events.filter((event) => column[event] > cut);
    if (Math.min(below.length, above.length) < LEAST_IN_REGION) return regionOf(events);
    return { axis, cut, below: divide(below, depth + 1), above: divide(above, depth + 1) };
  }

  return divide(all, 0);
}

/** The region in which each event of a tube lies. */
export function regionsOf({ events, scatter }: Tube, background: Background): Region[] {
  return Array.from({ length: events }, (_, event) => {
    let node = background;
    while ('cut' in node) node = scatter[node.axis][event] <= node.cut ? node.below : node.above;
    return node;
  });
}

/** How far each event lies above its negatives, in their standard deviations. */
export function separationsOf({ signals }: Tube, regions: Region[], detector: number): Float64Array {
  return signals[detector].map((value, event) => {
    const { centre, spread } = regions[event].peaks[detector];
    return (value - centre) / spread;
  });
}

/** Whether an event has negatives around it, and was not just sent to the nearest ones. */
export function isAmongNegatives({ scatter }: Tube, regions: Region[], event: number): boolean {
  return regions[event].bounds.every(([min, max], axis) => {
    const margin = (max - min) / 2;
    return scatter[axis][event] >= min - margin && scatter[axis][event] <= max + margin;
  });
}

/** From 0 to 1: how much a tube's scatter plot shares with the negatives'. Beads share little with cells. */
export function scatterOverlap(tube: Tube, regions: Region[]): number {
  const among = regions.filter((_, event) => isAmongNegatives(tube, regions, event));
  return sum(
    Map.groupBy(among, (region) => region),
    ([{ share }, events]) => Math.min(share, events.length / tube.events),
  );
}
