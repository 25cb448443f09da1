// Scores any number of points on a surface, a block at a time.
import * as z from 'zod';
import { emptyBlock, layers, rowsOf, WIDTH, type Block } from '../../../kernels/low-rank.ts';
import type { Points, Prediction, Surface } from '../../method.ts';
import { countOf } from '../../points.ts';
import { readBlock, termsOf } from '../low-rank/blocks.ts';
import { kernelAt } from '../low-rank/nystrom.ts';

const MAX_CENTRES = 2048;
/** Margins lie at a score of ±1, so two classes this close in score contest a point. */
const CONTESTED = 0.5;

/** Of at most this many scores. */
export function surfaceSchema(features: number, scores: number): z.ZodType<Surface> {
  const bounded = z.number().min(-1e12).max(1e12);
  return z
    .strictObject({
      scales: z.array(z.number().min(0).max(1e4)).length(features),
      centres: z.array(z.array(z.number().min(-1e6).max(1e6)).length(features)).max(MAX_CENTRES),
      weights: z.array(z.array(bounded)).min(1).max(scores),
    })
    .refine(
      ({ centres, weights }) => weights.every(({ length }) => length === 1 + features + centres.length),
      'its weights do not match its centres',
    );
}

/** Gives a function from a block of points to a row for each score, which holds until the next call. */
export function blockScorer({ scales, centres, weights }: Surface): (block: Block) => Block {
  const plain = 1 + scales.length;
  const kernel = kernelAt({
    centres: centres.map((centre) => centre.map((value, k) => (scales[k] === 0 ? 0 : value / scales[k]))),
    precision: scales.map((scale) => 2 * scale ** 2),
  });
  const inputs = emptyBlock(plain + centres.length);
  const scores = emptyBlock(weights.length);
  const curved = rowsOf(inputs, plain, centres.length);
  const matrix = Float32Array.from(weights.flat());
  return (block) => {
    inputs.set(rowsOf(block, 0, plain));
    if (centres.length > 0) kernel(curved, block);
    layers.weighRows(scores, matrix, inputs);
    return scores;
  };
}

function forEachBlock(
  surface: Surface,
  points: Points,
  visit: (scores: Block, start: number, count: number) => void,
): void {
  const scorer = blockScorer(surface);
  const block = emptyBlock(termsOf(points.length));
  for (let start = 0; start < countOf(points); start += WIDTH)
    visit(scorer(readBlock(block, points, start)), start, Math.min(WIDTH, countOf(points) - start));
}

/** A column for each score. */
export function scoresOn(surface: Surface, points: Points): Float64Array[] {
  const columns = surface.weights.map(() => new Float64Array(countOf(points)));
  forEachBlock(surface, points, (scores, start, count) =>
    columns.forEach((column, row) => column.set(scores.subarray(row * WIDTH, row * WIDTH + count), start)),
  );
  return columns;
}

/** Gives each point the class with the highest score. */
export function decideOn(surface: Surface, points: Points): Prediction {
  const total = countOf(points);
  const classes = surface.weights.length;
  const labels = new Uint16Array(total);
  const rivals = new Uint16Array(total);
  const leads = new Float32Array(total);
  forEachBlock(surface, points, (scores, start, count) => {
    for (let event = 0; event < count; event++) {
      let first = scores[event];
      let second = -Infinity;
      for (let label = 1; label < classes; label++) {
        const score = scores[label * WIDTH + event];
        if (score <= second) continue;
        rivals[start + event] = score > first ? labels[start + event] : label;
        if (score > first) labels[start + event] = label;
        second = Math.min(first, score);
        first = Math.max(first, score);
      }
      leads[start + event] = (first - second) / CONTESTED;
    }
  });
  return { labels, rivals, leads, doubts: [] };
}
