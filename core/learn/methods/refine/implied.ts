// The classes that the marks imply for the rest of the sample. Ten marks cannot touch every cloud that is out, and
// they do not tell how rare a population is. Without this step, a margin lies halfway to the nearest mark that is out.
import { mean, range, sum } from 'd3-array';
import { nearest } from '../../../kernels/neighbours.ts';
import type { Random } from '../../../math/random.ts';
import type { Points } from '../../method.ts';
import { countOf, joined } from '../../points.ts';
import { binnerFor } from './bins.ts';
import { envelopeOf } from './envelope.ts';
import { contrastsOf, placedFor, scalesFor } from './relevance.ts';

export const UNKNOWN = -1;
/** In kernel widths. Nothing is implied this close to a mark that says otherwise. */
const MARK_REACH = 0.5;
/** Shares of the boxes. A point between them is left to the method. */
const SURELY_OUT = 0.45;
const SURELY_IN = 0.7;
const FRINGE = 0.1;
const CHAINS = 6;
/** Where many classes are marked, they fence each other in, and time is short. */
const CHAINS_FOR_MANY = 2;
const FEW_CLASSES = 3;
/** A feature on which the marks differ may only follow those that the boxes rest on. */
const CONTRAST_WEIGHT = 0.5;

export interface Implied {
  /** For each point of the sample: a class, the number of classes for none of them, or `UNKNOWN`. */
  labels: Int16Array;
  /** The same, for the marks of one class after another. */
  ofMarks: Int16Array;
  scales: number[];
}

export interface Implying {
  caution: number;
  gamma: number;
  /** Whether points may be of no class. */
  allowsNeither: boolean;
}

/** The smallest envelope that holds each point: their number if none does, and `UNKNOWN` at an edge. */
function cellsOf(shares: readonly Float64Array[], order: readonly number[]): Int16Array {
  const cells = new Int16Array(shares[0].length).fill(shares.length);
  for (const label of order.toReversed()) {
    const own = shares[label];
    for (let point = 0; point < cells.length; point++)
      if (own[point] > SURELY_OUT) cells[point] = own[point] >= SURELY_IN ? label : UNKNOWN;
  }
  return cells;
}

export function impliedBy(
  marked: readonly Points[],
  sample: Points,
  { caution, gamma, allowsNeither }: Implying,
  random: Random,
): Implied {
  const classes = marked.length;
  const binned = binnerFor(sample, marked);
  const bins = binned(sample);
  const marks = joined(marked);
  const classOfMark = marked.flatMap((own, label) => range(countOf(own)).fill(label));
  // Of two classes the second is everything else, and has no shape of its own.
  const isInOrOut = classes === 2 && !allowsNeither;
  const chains = classes <= FEW_CLASSES ? CHAINS : CHAINS_FOR_MANY;
  const envelopes = range(isInOrOut ? 1 : classes).map((label) => {
    const sides = [marked[label], joined(marked.toSpliced(label, 1))];
    return envelopeOf([sample, ...sides], [bins, ...sides.map(binned)], { caution, chains }, random);
  });
  const scales = scalesFor(
    contrastsOf(marked).map((contrast, feature) =>
      Math.max(
        CONTRAST_WEIGHT * contrast,
        mean(envelopes, ({ relevance }) => relevance[feature])!,
      ),
    ),
    gamma,
  );

  const sizes = envelopes.map((envelope) => sum(envelope.sample));
  const order = range(sizes.length).sort((a, b) => (classes === 2 ? a - b : sizes[a] - sizes[b]));
  const cells = cellsOf(
    envelopes.map((envelope) => envelope.sample),
    order,
  );
  const cellsOfMarks = cellsOf(
    envelopes.map(({ own, rivals }, label) => {
      const before = classOfMark.indexOf(label);
      return Float64Array.from([...rivals.subarray(0, before), ...own, ...rivals.subarray(before)]);
    }),
    order,
  );
  const outside = isInOrOut || allowsNeither ? envelopes.length : UNKNOWN;
  const ofMarks = cellsOfMarks.map((cell) => (cell === envelopes.length ? outside : cell));
  const labels = cells.map((cell) => (cell === envelopes.length ? outside : cell));
  if (allowsNeither) {
    // The fringe of a class is not a thing of its own.
    for (const { sample: shares } of envelopes)
      for (let point = 0; point < labels.length; point++)
        if (labels[point] === classes && shares[point] > FRINGE) labels[point] = UNKNOWN;
  }
  if (ofMarks.every((label, mark) => label === UNKNOWN || label === classOfMark[mark]))
    return { labels, ofMarks, scales };

  // A box may hold more than its class, or miss a part of it. The marks that it gets wrong have the last word.
  const { indices, distances } = nearest(
    { columns: placedFor(marks, scales), groups: Uint16Array.from(cellsOfMarks, (cell) => cell + 1) },
    { columns: placedFor(sample, scales), groups: Uint16Array.from(cells, (cell) => cell + 1) },
  );
  labels.forEach((label, point) => {
    const said = classOfMark[indices[point]];
    if (label === UNKNOWN || label === said || distances[point] === Infinity) return;
    if (cells[point] < envelopes.length || distances[point] < MARK_REACH) labels[point] = UNKNOWN;
  });
  return { labels, ofMarks, scales };
}
