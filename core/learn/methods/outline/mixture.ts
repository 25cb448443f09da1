// A density on a plane as a few Gaussians, fitted to binned points. The unit square holds the points.
import { greatest, sum } from 'd3-array';
import * as z from 'zod';

/** The bins that hold points. One-dimensional data has a constant y. */
export interface Cells {
  x: Float64Array;
  y: Float64Array;
  count: Float64Array;
  /** The variance of a point within its bin, which keeps a component from collapsing. */
  blur: number;
}

export const componentSchema = z.object({
  weight: z.number().min(0),
  /** It takes points whose place tells nothing, as in the tail of a cloud, and has no say in the alignment. */
  spare: z.boolean().optional(),
  mean: z.tuple([z.number(), z.number()]),
  /** xx, yy and xy. */
  covariance: z
    .tuple([z.number().positive(), z.number().positive(), z.number()])
    .refine(([xx, yy, xy]) => xx * yy > xy * xy),
});
export type Component = z.infer<typeof componentSchema>;

export function densityAt({ weight, mean, covariance: [xx, yy, xy] }: Component, [x, y]: number[]): number {
  const dx = x - mean[0];
  const dy = y - mean[1];
  const determinant = xx * yy - xy * xy;
  const distance = (yy * dx * dx + xx * dy * dy - 2 * xy * dx * dy) / determinant;
  return (weight * Math.exp(-distance / 2)) / (2 * Math.PI * Math.sqrt(determinant));
}

/** The density of a uniform background, which takes the points that no component explains. */
export const BACKGROUND = 0.01;

export interface Expectation {
  /** The weight and moments of the points that each component takes. */
  taken: Component[];
  /** Per point. */
  logLikelihood: number;
}

/** The E step. `widening` is added to every variance. */
export function expectation(
  { x, y, count, blur }: Cells,
  mixture: readonly Component[],
  widening = 0,
): Expectation {
  const size = mixture.length;
  const terms = Float64Array.from(
    mixture.flatMap(({ weight, mean, covariance }) => {
      const xx = covariance[0] + widening;
      const yy = covariance[1] + widening;
      const xy = covariance[2];
      const determinant = xx * yy - xy * xy;
      return [
        ...mean,
        yy / determinant,
        xx / determinant,
        (-2 * xy) / determinant,
        weight / (2 * Math.PI * Math.sqrt(determinant)),
      ];
    }),
  );
  const densities = new Float64Array(size);
  const sums = new Float64Array(6 * size);
  let [logLikelihood, total] = [0, 0];
  for (let cell = 0; cell < count.length; cell++) {
    let density = BACKGROUND;
    for (let k = 0, at = 0; k < size; k++, at += 6) {
      const dx = x[cell] - terms[at];
      const dy = y[cell] - terms[at + 1];
      const distance = terms[at + 2] * dx * dx + terms[at + 3] * dy * dy + terms[at + 4] * dx * dy;
      density += densities[k] = distance < 36 ? terms[at + 5] * Math.exp(-distance / 2) : 0;
    }
    logLikelihood += count[cell] * Math.log(density);
    total += count[cell];
    for (let k = 0, at = 0; k < size; k++, at += 6) {
      const share = (count[cell] * densities[k]) / density;
      sums[at] += share;
      sums[at + 1] += share * x[cell];
      sums[at + 2] += share * y[cell];
      sums[at + 3] += share * x[cell] * x[cell];
      sums[at + 4] += share * y[cell] * y[cell];
      sums[at + 5] += share * x[cell] * y[cell];
    }
  }
  const taken = mixture.map((component, k): Component => {
    if (sums[6 * k] < 1e-6) return { ...component, weight: 0 };
    const [, mx, my, xx, yy, xy] = sums.subarray(6 * k, 6 * k + 6).map((value) => value / sums[6 * k]);
    return {
      weight: sums[6 * k] / total,
      mean: [mx, my],
      covariance: [xx - mx * mx + blur, yy - my * my + blur, xy - mx * my],
    };
  });
  return { taken, logLikelihood: logLikelihood / total || 0 };
}

export function refined(cells: Cells, start: readonly Component[], rounds: number): Component[] {
  let mixture = [...start];
  for (let round = 0; round < rounds; round++) mixture = expectation(cells, mixture).taken;
  return mixture;
}

/** Two halves, either side of the mean along the longest axis. */
function halves({ weight, mean: [x, y], covariance }: Component): Component[] {
  const [xx, yy, xy] = covariance;
  const angle = Math.atan2(2 * xy, xx - yy) / 2;
  const reach = 0.8 * Math.sqrt((xx + yy) / 2 + Math.hypot((xx - yy) / 2, xy));
  const [dx, dy] = [reach * Math.cos(angle), reach * Math.sin(angle)];
  return [1, -1].map((sign) => ({
    weight: weight / 2,
    mean: [x + sign * dx, y + sign * dy],
    covariance: [xx - dx * dx, yy - dy * dy, xy - dx * dy],
  }));
}

/** Splits one component at a time, while that explains the points better by more than chance would. */
export function growMixture(cells: Cells, most: number, leastGain = 0.02): Component[] {
  const points = sum(cells.count);
  let mixture = refined(cells, [{ weight: 1, mean: [0.5, 0.5], covariance: [1, 1, 0] }], 1);
  while (mixture.length < most) {
    const candidates = mixture.map((component, k) =>
      refined(cells, mixture.toSpliced(k, 1, ...halves(component)), 10),
    );
    const best = greatest(candidates, (candidate) => expectation(cells, candidate).logLikelihood)!;
    const gain = expectation(cells, best).logLikelihood - expectation(cells, mixture).logLikelihood;
    if (gain < Math.max(leastGain, (3 * Math.log(points)) / points)) break;
    mixture = best;
  }
  return mixture;
}
