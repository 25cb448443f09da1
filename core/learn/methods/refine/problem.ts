// What every refiner learns from: a thousand rows or so, on a kernel that is stretched by each feature's relevance.
import { range } from 'd3-array';
import { nearest } from '../../../kernels/neighbours.ts';
import { evenlySpaced, seededRandom, type Random } from '../../../math/random.ts';
import type { Examples, Points } from '../../method.ts';
import { countOf, joined, pick, scaled, thinnedTo } from '../../points.ts';
import { gaussianSpace, type FeatureSpace } from '../../solvers/margin/feature-space.ts';
import type { Table } from '../../solvers/margin/table.ts';
import { impliedBy, UNKNOWN, type Implied, type Implying } from './implied.ts';
import { linkedGroupsOf } from './links.ts';
import { contrastsOf, placedFor, scalesFor } from './relevance.ts';

/** Shared among the classes. */
const MARK_ROWS = 300;
const IMPLIED_ROWS = 700;
const UNKNOWN_ROWS = 300;
const GROUP_ROWS = 20;
const CANDIDATES = 300;
const CENTRES = 80;
const CENTRES_FOR_MANY = 128;
/** Beside a mark's. */
const IMPLIED_WORTH = 0.3;
/** The sample's points that the envelopes read, over all classes. */
const SAMPLE_POINTS = 24_000;
const LEAST_SAMPLE = 3000;
/** Each class's envelope reads the marks of all. */
const MARK_READINGS = 8000;
const LEAST_MARKS = 40;

export interface RefineProblem {
  classes: number;
  /** An even sample of the unmarked points, with the classes that are implied for them. */
  sample: { points: Points; labels: Int16Array };
  space: FeatureSpace;
  table: Table;
  /** The rows' points, in kernel widths. */
  placed: Points;
  /** A class, the number of classes for none of them, or `UNKNOWN`. */
  labels: Int16Array;
  /** What a row's margin is worth. Unknown rows have 0. */
  costs: Float64Array;
  /** The first so many rows are the user's marks. */
  marks: number;
  /** Their rows are among the marks, with the classes that suit them best. */
  links: { same: boolean; groups: [number[], number[]] }[];
}

export interface ProblemOptions extends Implying {
  C: number;
  imply: 'boxes' | 'nothing';
  seed: number;
}

function spreadOver(indices: readonly number[], most: number): number[] {
  return Array.from(evenlySpaced(indices.length, Math.ceil(most)), (place) => indices[place]);
}

export function placesOf(labels: Int16Array, label: number): number[] {
  const places: number[] = [];
  for (let point = 0; point < labels.length; point++) if (labels[point] === label) places.push(point);
  return places;
}

/** Half from all over a class, and half from next to other classes, where an even draw would leave a rare one unfenced. */
function impliedRows(placed: Points, labels: Int16Array, kinds: number): number[] {
  const places = range(kinds).map((label) => placesOf(labels, label));
  const half = Math.ceil(IMPLIED_ROWS / kinds / 2);
  const even = places.map((own) => spreadOver(own, half));
  return places.flatMap((own, label) => {
    const others = spreadOver(even.toSpliced(label, 1).flat(), half / 2);
    if (own.length <= 2 * half || others.length === 0) return spreadOver(own, 2 * half);
    const { distances } = nearest({ columns: pick(placed, others) }, { columns: pick(placed, own) });
    const reach =
      distances.toSorted()[Math.max(half, Math.min(2 * (labels.length - own.length), own.length >> 2))];
    const close = own.filter((_, place) => distances[place] <= reach);
    return [...new Set([...even[label], ...spreadOver(close, half)])];
  });
}

/** A short stroke that corrects the result must not be thinned away among long ones. */
function keptMarks(marks: Points, implied: Int16Array, label: number, most: number): Points {
  const all = range(countOf(marks));
  const surprising = all.filter((mark) => implied[mark] !== label);
  return pick(marks, [...new Set([...spreadOver(all, most), ...spreadOver(surprising, most / 3)])]);
}

function shuffledSample(points: Points, most: number, random: Random): Points {
  const order = new Uint32Array(countOf(points)).map((_, point) => point);
  const taken = Math.min(most, order.length);
  for (let place = 0; place < taken; place++) {
    const drawn = place + Math.floor(random() * (order.length - place));
    [order[place], order[drawn]] = [order[drawn], order[place]];
  }
  return pick(points, order.subarray(0, taken));
}

function nothingImplied(marked: readonly Points[], sample: Points, gamma: number): Implied {
  const [labels, ofMarks] = [sample, joined(marked)].map((own) => new Int16Array(countOf(own)).fill(UNKNOWN));
  return { labels, ofMarks, scales: scalesFor(contrastsOf(marked), gamma) };
}

export function refineProblemOf(examples: Examples, options: ProblemOptions): RefineProblem {
  const { unmarked, links } = examples;
  const classes = examples.marked.length;
  const random = seededRandom(options.seed);
  const marked = examples.marked.map((own) =>
    thinnedTo(own, Math.max(LEAST_MARKS, Math.floor(MARK_READINGS / classes ** 2))),
  );
  const affordable = Math.max(LEAST_SAMPLE, Math.floor(SAMPLE_POINTS / classes));
  const sample = shuffledSample(unmarked, affordable, random);
  const linked = linkedGroupsOf({ marked, unmarked, links });
  const withGroups = marked.map((own, label) =>
    joined([own, ...linked.groups.filter((_, group) => linked.classes[group] === label)]),
  );
  const implied =
    options.imply === 'boxes'
      ? impliedBy(withGroups, sample, options, random)
      : nothingImplied(withGroups, sample, options.gamma);

  const parts: Points[] = [];
  const labels: number[] = [];
  const add = (points: Points, label: number): number[] => {
    parts.push(points);
    return range(countOf(points)).map(() => labels.push(label) - 1);
  };
  let passed = 0;
  marked.forEach((own, label) => {
    add(keptMarks(own, implied.ofMarks.subarray(passed), label, MARK_ROWS / classes), label);
    passed += countOf(withGroups[label]);
  });
  const groupRows = linked.groups.map((own, group) => add(thinnedTo(own, GROUP_ROWS), linked.classes[group]));
  const marks = labels.length;
  const taken = [
    ...impliedRows(
      placedFor(sample, implied.scales),
      implied.labels,
      classes + Number(options.allowsNeither),
    ),
    ...spreadOver(placesOf(implied.labels, UNKNOWN), UNKNOWN_ROWS * (options.imply === 'boxes' ? 1 : 3)),
  ];
  const points = joined([...parts, pick(sample, taken)]);
  labels.push(...taken.map((point) => implied.labels[point]));

  const candidates = [
    ...spreadOver(range(marks), CANDIDATES / 3),
    ...spreadOver(range(marks, labels.length), CANDIDATES),
  ];
  const space = gaussianSpace(
    pick(points, candidates),
    implied.scales,
    classes === 2 ? CENTRES : CENTRES_FOR_MANY,
  );
  return {
    classes,
    sample: { points: sample, labels: implied.labels },
    space,
    table: space.tableOf(points),
    placed: scaled(points, implied.scales),
    labels: Int16Array.from(labels),
    costs: Float64Array.from(labels, (label, row) =>
      label === UNKNOWN ? 0 : options.C * (row < marks ? 1 : IMPLIED_WORTH),
    ),
    marks,
    links: linked.ties.map(({ same, ends: [a, b] }) => ({ same, groups: [groupRows[a], groupRows[b]] })),
  };
}

/** About `most` rows, with every class among them: marks, implied rows, and unknown ones in the room that is left. */
export function rowsStandingFor({ labels, classes, marks }: RefineProblem, most: number): number[] {
  const known = range(classes).flatMap((label) =>
    [labels.slice(0, marks), labels.slice().fill(UNKNOWN, 0, marks)].flatMap((part) =>
      spreadOver(placesOf(part, label), most / 3 / classes),
    ),
  );
  return [...known, ...spreadOver(placesOf(labels, UNKNOWN), Math.max(0, most - known.length))];
}
