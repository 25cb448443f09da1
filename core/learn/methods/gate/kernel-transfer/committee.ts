import { range, shuffler, sum } from 'd3-array';
import { emptyBlock, layers, WIDTH, type Block } from '../../../../kernels/low-rank.ts';
import type { Random } from '../../../../math/random.ts';
import type { LabelledPoints } from '../../../method.ts';
import { countOf, joined, pick } from '../../../points.ts';
import { asInReferences, type Alignment } from '../../../solvers/alignment/align.ts';
import { atlasOf, type Parts } from '../../../solvers/alignment/atlas.ts';
import type { Shape } from '../../../solvers/alignment/placement.ts';
import { blocksOf, termsOf } from '../../../solvers/low-rank/blocks.ts';
import { scorerOf, type Classifier } from '../../../solvers/low-rank/classifier.ts';
import { learnClassifier } from '../../../solvers/low-rank/learn-classifier.ts';
import { viewerOf, type View } from './views.ts';

/** A scarce class is repeated at most this often. */
const REPEATS = 5;

export interface CommitteeMember {
  view: View;
  classifier: Classifier;
}

/** Classifiers that each see a sample in their own view, and whose probabilities are averaged. */
export interface Committee {
  shapes: Shape[];
  /** The share of each class in what the members learned from. */
  taught: number[];
  members: CommitteeMember[];
}

export interface Effort {
  points: number;
  steps: number;
}

/** About `total` points. A class gets places by the root of its size, so that a rare one is learned too. */
function drawnFrom(parts: Parts, total: number, random: Random): LabelledPoints {
  const roots = parts.map((points) => Math.sqrt(countOf(points)));
  const drawn = parts.map((points, label) => {
    const count = countOf(points);
    const places = Math.min(REPEATS * count, Math.ceil((total * roots[label]) / sum(roots)));
    const offset = random();
    return pick(
      points,
      range(places).map((place) => Math.floor(((place + offset) * count) / places)),
    );
  });
  const labels = Uint16Array.from(drawn.flatMap((points, label) => Array(countOf(points)).fill(label)));
  return { points: joined(drawn), labels };
}

/** Deals the points of several runs of blocks out to the given places. */
function dealt(runs: readonly Block[][], counts: number[], places: number[], features: number): Block[] {
  const terms = termsOf(features);
  const out = range(0, places.length, WIDTH).map(() => emptyBlock(terms));
  let next = 0;
  runs.forEach((run, index) => {
    for (let point = 0; point < counts[index]; point++) {
      const place = places[next++];
      const from = run[Math.floor(point / WIDTH)];
      const to = out[Math.floor(place / WIDTH)];
      for (let row = 0; row < terms * WIDTH; row += WIDTH)
        to[row + (place % WIDTH)] = from[row + (point % WIDTH)];
    }
  });
  return out;
}

export function learnCommittee(
  references: readonly Parts[],
  views: readonly View[],
  effort: Effort,
  random: Random,
): Committee {
  const { shapes, placements } = atlasOf(references, random);
  const drawn = references.map((parts) => drawnFrom(parts, effort.points / references.length, random));
  const blocks = drawn.map(({ points }) => blocksOf(points));
  const counts = drawn.map(({ labels }) => labels.length);
  const places = shuffler(random)(range(sum(counts)));
  const labels = new Uint16Array(places.length);
  const tally = shapes.map(() => 0);
  let next = 0;
  for (const own of drawn) {
    for (const label of own.labels) {
      labels[places[next++]] = label;
      tally[label]++;
    }
  }
  const members = views.map((view): CommitteeMember => {
    const runs = blocks.map((run, index) => {
      const viewer = viewerOf(view, shapes, asInReferences(shapes, placements[index]));
      return run.map((block) => viewer(block).slice());
    });
    const labelledBlocks = {
      blocks: dealt(runs, counts, places, shapes[0].wander.length),
      labels,
      classes: shapes.length,
    };
    return { view, classifier: learnClassifier(labelledBlocks, effort.steps, random) };
  });
  return { shapes, taught: tally.map((count) => count / labels.length), members };
}

/** Fills a row for each class with its probability, were the classes as large as taught. */
export type Voter = (out: Block, block: Block) => Block;

export function voterOf(
  members: readonly CommitteeMember[],
  shapes: readonly Shape[],
  alignment: Alignment,
): Voter {
  const voters = members.map(({ view, classifier }) => ({
    viewer: viewerOf(view, shapes, alignment),
    scorer: scorerOf(classifier),
  }));
  const vote = emptyBlock(shapes.length);
  const weight = 1 / members.length;
  return (out, block) => {
    out.fill(0);
    for (const { viewer, scorer } of voters) {
      scorer(vote, viewer(block));
      layers.softmaxRows(vote);
      for (let at = 0; at < out.length; at++) out[at] += weight * vote[at];
    }
    return out;
  };
}
