import { least, max, median, min, range, sum } from 'd3-array';
import * as z from 'zod';
import { histogram, summarise } from '../../../../kernels/columns.ts';
import { smooth } from '../../../../math/smooth.ts';

/** The width of a bin, in units of the references' spread. */
const STEP = 0.05;
const MAX_BINS = 1000;
const PADDING = 10;

/** How points spread along a plane's normal: their counts in bins of one width, from `start` on. */
export const profileSchema = z.object({
  start: z.number(),
  counts: z.array(z.number().min(0)).min(1).max(MAX_BINS),
});
export type Profile = z.infer<typeof profileSchema>;

/** The bins are laid from the median, so that they move with the points. */
export function profileOf(values: Float64Array): Profile {
  const [low, middle, high] = summarise(values, [0.001, 0.5, 0.999]).quantiles;
  const [below, above] = [middle - low, high - middle].map((reach) =>
    Math.min(MAX_BINS / 2 - 1, Math.ceil(reach / STEP) + PADDING),
  );
  // The outermost bins catch the strays, and are dropped.
  const foot = middle - (below + 1.5) * STEP;
  const bins = below + above + 3;
  const counts = histogram({ values, min: foot, max: foot + bins * STEP, bins });
  return { start: foot + STEP, counts: Array.from(counts.subarray(1, -1)) };
}

/** The root of the density, at unit length. The product of two is the share of their points that overlap. */
function heightsOf({ counts }: Profile): Float64Array {
  const density = smooth(counts, 2);
  const total = sum(density);
  return density.map((value) => Math.sqrt(value / total) || 0);
}

/** The overlap with the target as a function of the shift, in steps, of the reference. */
function correlationOf(target: Profile, reference: Profile): (steps: number) => number {
  const [a, b] = [heightsOf(target), heightsOf(reference)];
  const products = new Float64Array(a.length + b.length - 1);
  for (let i = 0; i < a.length; i++)
    for (let j = 0; j < b.length; j++) products[i - j + b.length - 1] += a[i] * b[j];
  const unshifted = b.length - 1 - (target.start - reference.start) / STEP;
  return (steps) => products[Math.round(unshifted + steps)] ?? 0;
}

/**
 * The thesis correlates whole samples, which lays the larger class of one over the larger class of the other even
 * where those differ. Here each class is correlated by itself, which leaves their sizes free.
 */
function bestShift(target: Profile, classes: readonly Profile[]): number {
  const correlations = classes.map((profile) => correlationOf(target, profile));
  const lowest = (target.start - max(classes, ({ start, counts }) => start + counts.length * STEP)!) / STEP;
  const highest = (target.start - min(classes, ({ start }) => start)!) / STEP + target.counts.length;
  const shifts = range(lowest, highest);
  const unexplained = shifts.map((steps) => 1 - sum(correlations, (overlap) => overlap(steps) ** 2));
  // A lone peak fits either class about equally well, and then the smaller move is the likelier.
  const tolerated = 3 * Math.max(0, min(unexplained)!) + 0.02;
  const fits = shifts.filter(
    (_, at) => unexplained[at] <= min([tolerated, unexplained[at - 1], unexplained[at + 1]])!,
  );
  return least(fits, (steps) => Math.abs(steps))! * STEP;
}

/** Lee's Algorithm 4.3: the median of the shifts that best lay each reference's classes over the target. */
export function shiftFrom(references: readonly Profile[][], target: Profile): number {
  return median(references, (classes) => bestShift(target, classes)) ?? 0;
}
