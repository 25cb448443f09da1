import { median, range } from 'd3-array';
import { randomNormal } from 'd3-random';
import { type Block, emptyBlock, layers, WIDTH } from '../../../kernels/low-rank.ts';
import type { Rows } from '../../../math/matrix.ts';
import type { Random } from '../../../math/random.ts';
import { dot } from '../../../math/vector.ts';
import { featuresOf, pointAt } from './blocks.ts';
import { type Classifier, expansionFor, HINGES, LANDMARKS } from './classifier.ts';
import { kernelAt, type Landmarks, squaredDistance, whiteningOf } from './nystrom.ts';

const RATE = 0.03;

const [MOMENTUM, MEMORY] = [0.9, 0.99];
/** The pull on a weight of this size is halved. It removes small weights, and lets large ones make sharp edges. */
const LARGE_WEIGHT = 0.5;

/**
 * Kingma and Ba's Adam, with a pull of each weight towards 0. Each call takes one step against `gradient`, and
 * clears it.
 */
function descentOf(
  weights: Float32Array,
  gradient: Float32Array,
  pullOn: (at: number) => number,
): (rate: number) => void {
  const means = new Float64Array(weights.length);
  const squares = new Float64Array(weights.length);
  const pulls = Float32Array.from(weights, (_, at) => pullOn(at));
  let steps = 0;
  return (rate) => {
    steps++;
    const stride = (rate * Math.sqrt(1 - MEMORY ** steps)) / (1 - MOMENTUM ** steps);
    for (let at = 0; at < weights.length; at++) {
      const slope = gradient[at];
      means[at] = MOMENTUM * means[at] + (1 - MOMENTUM) * slope;
      squares[at] = MEMORY * squares[at] + (1 - MEMORY) * slope * slope;
      const moved = weights[at] - (stride * means[at]) / (Math.sqrt(squares[at]) + 1e-3);
      const pull = (rate * pulls[at]) / (1 + (moved * moved) / LARGE_WEIGHT ** 2);
      weights[at] = Math.sign(moved) * Math.max(0, Math.abs(moved) - pull);
    }
    gradient.fill(0);
  };
}

/** A gate uses few channels. Without these pulls to 0, a rare class would be fitted to the noise of all others. */
const [HINGE_PULL, WEIGHT_PULL] = [0.15, 0.08];
/** The kernel falls to 1/√e at the typical distance from a landmark to its neighbour of this rank. */
const NEIGHBOUR = 4;

/** Labelled points in random order. */
export interface LabelledBlocks {
  blocks: readonly Block[];
  labels: Uint16Array;
  classes: number;
}

/** The share of each feature's variance that lies between the classes. Most of a wide panel says little. */
function relevanceOf({ blocks, labels, classes }: LabelledBlocks): number[] {
  const count = Math.min(labels.length, 32 * WIDTH);
  return range(featuresOf(blocks[0])).map((feature) => {
    const sizes = new Float64Array(classes);
    const sums = new Float64Array(classes);
    let [total, squares] = [0, 0];
    for (let index = 0; index < count; index++) {
      const value = blocks[Math.floor(index / WIDTH)][(1 + feature) * WIDTH + (index % WIDTH)];
      sizes[labels[index]]++;
      sums[labels[index]] += value;
      total += value;
      squares += value * value;
    }
    const explained = sums.reduce((all, own, label) => all + (own ** 2 / sizes[label] || 0), 0);
    return Math.max(0.01, (explained - total ** 2 / count) / (squares - total ** 2 / count + 1e-6));
  });
}

function landmarksOf({ blocks, labels }: LabelledBlocks, relevance: number[], random: Random): Landmarks {
  const centres = range(LANDMARKS).map(() => pointAt(blocks, Math.floor(random() * labels.length)));
  const reach = median(
    centres,
    (a) => centres.map((b) => squaredDistance(a, b, relevance)).sort((x, y) => x - y)[NEIGHBOUR],
  )!;
  return { centres, precision: relevance.map((share) => share / Math.max(0.01, reach)) };
}

/** Planes through random points. Half start across one channel, as the edges of most gates lie. */
function firstHinges({ blocks, labels }: LabelledBlocks, relevance: number[], random: Random): Rows {
  const normal = randomNormal.source(random)();
  return range(HINGES).map((hinge) => {
    const across = hinge < HINGES / 2 ? hinge % relevance.length : -1;
    const direction = relevance.map((share, k) => (across < 0 || across === k ? share * normal() : 0));
    const length = Math.hypot(...direction) || 1;
    const unit = direction.map((value) => value / length);
    return [-dot(unit, pointAt(blocks, Math.floor(random() * labels.length))), ...unit];
  });
}

function asRows(values: Float32Array, count: number): Rows {
  const length = values.length / count;
  return range(count).map((row) => Array.from(values.subarray(row * length, (row + 1) * length)));
}

/** Minimises the log loss, one block to a step. */
export function learnClassifier(labelledBlocks: LabelledBlocks, steps: number, random: Random): Classifier {
  const { blocks, labels, classes } = labelledBlocks;
  const features = featuresOf(blocks[0]);
  const relevance = relevanceOf(labelledBlocks);
  const landmarks = landmarksOf(labelledBlocks, relevance, random);
  const kernel = kernelAt(landmarks);
  const whitening = whiteningOf(landmarks);
  const whitener = Float32Array.from(whitening.flat());
  const expansion = expansionFor(features);
  const terms = expansion.all.length / WIDTH;

  const hinges = Float32Array.from(firstHinges(labelledBlocks, relevance, random).flat());
  const weights = new Float32Array(classes * terms);
  const [hingeSlopes, weightSlopes] = [hinges, weights].map(({ length }) => new Float32Array(length));
  const descents = [
    descentOf(hinges, hingeSlopes, (at) => (at % (1 + features) === 0 ? 0 : HINGE_PULL)),
    descentOf(weights, weightSlopes, (at) => (at % terms === 0 ? 0 : WEIGHT_PULL)),
  ];
  const [values, errors, blame, activeBlame] = [LANDMARKS, classes, HINGES, HINGES].map(emptyBlock);
  const backwards = new Float32Array(HINGES * classes);

  for (let step = 0; step < steps; step++) {
    const place = Math.floor(random() * blocks.length);
    expansion.fill(blocks[place], hinges);
    kernel(values, blocks[place]);
    layers.weighRows(expansion.curved, whitener, values);
    layers.weighRows(errors, weights, expansion.all);
    layers.softmaxRows(errors);
    const count = Math.min(WIDTH, labels.length - place * WIDTH);
    for (let event = 0; event < count; event++) errors[labels[place * WIDTH + event] * WIDTH + event] -= 1;
    for (let label = 0; label < classes; label++) {
      if (count < WIDTH) errors.fill(0, label * WIDTH + count, (label + 1) * WIDTH);
      for (let hinge = 0; hinge < HINGES; hinge++)
        backwards[hinge * classes + label] = weights[label * terms + 1 + features + hinge];
    }
    layers.addRowProducts(weightSlopes, errors, expansion.all);
    layers.weighRows(blame, backwards, errors);
    layers.keepWherePositive(activeBlame, blame, expansion.hinged);
    layers.addRowProducts(hingeSlopes, activeBlame, expansion.plain);
    for (const descend of descents) descend(RATE * Math.min((step + 1) / 20, 1 - step / steps));
  }

  // With the whitening folded into the weights, scoring needs only the kernel's values.
  const folded = asRows(weights, classes).map((row) => {
    const curved = row.splice(-LANDMARKS);
    return [...row, ...curved.map((_, k) => curved.reduce((all, own, j) => all + own * whitening[j][k], 0))];
  });
  return { landmarks, hinges: asRows(hinges, HINGES), weights: folded };
}
