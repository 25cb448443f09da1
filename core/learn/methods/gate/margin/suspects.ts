// Finds the labels that disagree with the rest of the references, by robust outlier detection.
import { least, median, sum } from 'd3-array';
import type { LabelledPoints, Points } from '../../../method.ts';
import { centreOf, indicesByClass, pick } from '../../../points.ts';
import { atlasFrom, viewerFor } from './adapted.ts';
import { type Contests, learnContests } from './contests.ts';
import { decideContests, marginsOver } from './knockout.ts';
import { pooledClassesOf, viewed, type Viewer } from './classes.ts';
import { marginsOf, type Pair, weightOf } from './pair.ts';
import { rodKeeper, svmFitter } from './robust-svm.ts';
import { kernelParameters } from './space.ts';
import { keeping, trimmed } from './trimming.ts';

const EVENTS = 40_000;
const COST = 1;
/** A label is wrong where the margin is this far against it. Nearer the boundary, gates differ in good faith. */
const WRONG = 0.5;
const CLEARLY_WRONG = 0.75;

/** ROD, with the share to keep of each class read from a plain SVM, which follows the majority at each place. */
function solveRod(pair: Pair): Float64Array {
  const fit = svmFitter(COST);
  const plain = fit(pair);
  const sound = keeping(
    pair,
    marginsOf(pair, plain).map((margin) => Number(margin > -WRONG)),
  );
  const keeper = rodKeeper(pair, (sign) => weightOf(sound, sign) / weightOf(pair, sign));
  return trimmed(pair, fit, keeper, plain);
}

/**
 * Aligns each reference with the most central of those that have the most classes. It goes by the events alone,
 * since aligning by labels would pass a shifted gate off as drift.
 */
function viewersOf(references: readonly LabelledPoints[], classes: number, seed: number): (Viewer | null)[] {
  if (references.length === 1) return [null];
  const centres = references.map(({ points }) => centreOf(points));
  const middle = centres[0].map((_, k) => median(centres, (centre) => centre[k])!);
  const kinds = references.map(({ labels }) => new Set(labels).size);
  const fullest = [...references.keys()].filter((index) => kinds[index] === Math.max(...kinds));
  const anchor = least(fullest, (index) => sum(middle, (value, k) => (centres[index][k] - value) ** 2))!;
  const { shapes } = atlasFrom([references[anchor]], classes, seed);
  return references.map(({ points }) => viewerFor('populations', shapes, points));
}

function corrected(model: Contests, points: Points, labels: Uint16Array, classes: number): Uint16Array {
  const { labels: given, leads } = decideContests(model, points);
  const consensus = labels.slice();
  indicesByClass(labels, classes).forEach((events, own) => {
    const disputed = events.filter((event) => given[event] !== own && leads[event] > 0);
    const where = pick(points, disputed);
    const claims = Uint16Array.from(disputed, (event) => given[event]);
    indicesByClass(claims, classes).forEach((places, other) => {
      const sides: [number, number] = [model.present.indexOf(other), model.present.indexOf(own)];
      marginsOver(model, sides, where, places).forEach((margin, place) => {
        if (margin > CLEARLY_WRONG) consensus[disputed[places[place]]] = other;
      });
    });
  });
  return consensus;
}

/**
 * For every event of every reference, its own label, or the class in which the robust fit clearly puts it instead.
 * Each reference has the same say, whatever its size.
 */
export function consensusOf(
  references: readonly LabelledPoints[],
  classes: number,
  seed: number,
): Uint16Array[] {
  const filled = references.filter(({ labels }) => labels.length > 0);
  if (filled.length === 0) return references.map(({ labels }) => labels.slice());
  const viewers = viewersOf(filled, classes, seed);
  const pooledClasses = pooledClassesOf(filled, viewers, classes, {
    events: EVENTS,
    seed,
    balance: 'references',
  });
  const model = learnContests(pooledClasses, kernelParameters.parse({}), {
    solve: solveRod,
    distrustsLabels: true,
    contested: 1,
  });
  return references.map((reference) => {
    const { points, labels } = reference;
    if (labels.length === 0) return labels.slice();
    return corrected(model, viewed(points, viewers[filled.indexOf(reference)]), labels, classes);
  });
}
