import { gather, summarise } from '../kernels/columns.ts';
import type { LabelledPoints, Points } from './method.ts';

export function countOf(points: Points): number {
  return points[0].length;
}

export function pick(points: Points, indices: ArrayLike<number>): Points {
  return points.map((column) => gather(column, indices));
}

/** The points of each class. */
export function byClass({ points, labels }: LabelledPoints, classes: number): Points[] {
  const indices = Array.from({ length: classes }, (): number[] => []);
  labels.forEach((label, index) => indices[label].push(index));
  return indices.map((own) => pick(points, own));
}

export function joined(parts: readonly Points[]): Points {
  const total = parts.reduce((sum, part) => sum + countOf(part), 0);
  return parts[0].map((_, feature) => {
    const column = new Float64Array(total);
    let filled = 0;
    for (const part of parts) {
      column.set(part[feature], filled);
      filled += countOf(part);
    }
    return column;
  });
}

export function medianOf(values: Float64Array): number {
  return summarise(values, [0.5]).quantiles[0];
}

export function centreOf(points: Points): number[] {
  return points.map(medianOf);
}
