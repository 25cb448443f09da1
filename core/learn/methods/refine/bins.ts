import { range } from 'd3-array';
import { clamp, sortedQuantile } from '../../../math/vector.ts';
import type { Points } from '../../method.ts';
import { thinnedTo } from '../../points.ts';

export const BINS = 64;
const PROBES = 1000;
/** The share of the sample, and of a class's marks, that may lie beyond each end. Strays would coarsen the bins. */
const SAMPLE_TAIL = 0.005;
const MARKS_TAIL = 0.1;

/** For each feature, each point's bin. */
export type Binned = Uint8Array[];

function endsOf(points: Points, tail: number): number[][] {
  return thinnedTo(points, PROBES).map((column) => {
    const sorted = column.toSorted();
    return [sortedQuantile(sorted, tail), sortedQuantile(sorted, 1 - tail)];
  });
}

/** Even bins that span the sample and every class. */
export function binnerFor(sample: Points, marked: readonly Points[]): (points: Points) => Binned {
  const ends = [endsOf(sample, SAMPLE_TAIL), ...marked.map((own) => endsOf(own, MARKS_TAIL))];
  const spans = range(sample.length).map((feature) => ends.flatMap((own) => own[feature]));
  return (points) =>
    points.map((column, feature) => {
      const low = Math.min(...spans[feature]);
      const perUnit = (BINS - 2) / (Math.max(...spans[feature]) - low || 1);
      const bins = new Uint8Array(column.length);
      for (let point = 0; point < bins.length; point++)
        bins[point] = clamp(1 + (column[point] - low) * perUnit, 0, BINS - 1);
      return bins;
    });
}
