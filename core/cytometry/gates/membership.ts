import { about } from '../../errors.ts';
import { allEvents, type Bitset, intersect, noEvents, subtract, unite } from '../../kernels/bitset.ts';
import { kernels } from '../../kernels/native.ts';
import { inverseOf } from '../../math/matrix.ts';
import { quoted } from '../../words.ts';
import { type Dimension, dimensionKey, type Interval } from '../dimension.ts';
import { type Reader, readerOf } from '../readings.ts';
import type { Sample } from '../sample.ts';
import type { Gate, GateTree, Shape, ShapeOf } from './gate.ts';
import { sidesOf } from './geometry.ts';
import { dimensionsOf, forKind, outputsOf } from './kinds.ts';
import { inDependencyOrder, populationsOf } from './tree.ts';

/** The events of each population, by its id. */
export type Membership = Map<string, Bitset>;

/** A model's score for each event of the sample. */
export type Scores = (shape: ShapeOf<'modelled'>) => Float64Array;

/** Events are gated this many at a time, so that their scaled values stay in the processor's cache. */
const CHUNK = 1 << 17;
/** With many dimensions the chunks shrink to keep the scaled values within this. */
const SCRATCH_BYTES = 64 << 20;

/** Over many small samples, fresh scratch for each would keep the garbage collector busy for a third of the time. */
let lastScratch: WeakRef<Float64Array> | undefined;

/** It holds stale values, and is valid until the next call. */
function scratchOf(length: number): Float64Array {
  const kept = lastScratch?.deref();
  if (kept && kept.length >= length) return kept;
  const fresh = new Float64Array(length);
  lastScratch = new WeakRef(fresh);
  return fresh;
}

function keepInBox(mask: Bitset, columns: Float64Array[], sides: Interval[]): Bitset {
  const min = sides.map(([low]) => low ?? -Infinity);
  const max = sides.map(([, high]) => high ?? Infinity);
  if (columns.length > 0) kernels.keepInRectangle(mask, columns, min, max);
  return mask;
}

function quadrantsOf(shape: ShapeOf<'quadrant'>, parent: Bitset, columns: Float64Array[]): Bitset[] {
  return shape.quadrants.map((quadrant) => {
    const isCut = (_: unknown, axis: number): boolean => quadrant.stretches[axis] !== null;
    return keepInBox(parent.slice(), columns.filter(isCut), sidesOf(shape, quadrant).filter(isCut));
  });
}

function combined({ operator, operands }: ShapeOf<'boolean'>, parent: Bitset, known: Membership): Bitset {
  // De Morgan: an OR is what remains of the parent without the AND of the complements.
  const flipped = operator === 'or';
  const all = parent.slice();
  for (const { population, complement } of operands) {
    (complement === flipped ? intersect : subtract)(all, known.get(population)!);
  }
  return flipped ? subtract(parent.slice(), all) : all;
}

/** What a shape is tested on, in the order in which it takes them. */
export function columnsOf<Column>(
  shape: Shape,
  ofDimension: (dimension: Dimension) => Column,
  ofModel: (shape: ShapeOf<'modelled'>) => Column,
): Column[] {
  if (shape.kind !== 'modelled') return dimensionsOf(shape).map(ofDimension);
  return [ofModel(shape), ...shape.corrections.flatMap(({ outline }) => outline.dimensions.map(ofDimension))];
}

function corrected(shape: ShapeOf<'modelled'>, parent: Bitset, [scores, ...axes]: Float64Array[]): Bitset {
  const mask = keepInBox(parent.slice(), [scores], [[shape.threshold, null]]);
  shape.corrections.forEach(({ inside, outline }, index) => {
    const [lassoed] = applyShape(outline, parent, axes.slice(2 * index, 2 * index + 2));
    (inside ? unite : subtract)(mask, lassoed);
  });
  return mask;
}

/** The events of `parent` in each population that a shape makes. `known` has the populations that it combines. */
export function applyShape(
  shape: Shape,
  parent: Bitset,
  columns: Float64Array[],
  known: Membership = new Map(),
): Bitset[] {
  return forKind(shape, {
    rectangle: ({ sides }) => [keepInBox(parent.slice(), columns, sides)],
    polygon({ vertices }) {
      const mask = parent.slice();
      kernels.keepInPolygon(mask, columns, vertices);
      return [mask];
    },
    ellipsoid({ mean, covariance, distanceSquare }) {
      const mask = parent.slice();
      kernels.keepInEllipsoid(mask, columns, mean, inverseOf(covariance)!, distanceSquare);
      return [mask];
    },
    quadrant: (own) => quadrantsOf(own, parent, columns),
    boolean: (own) => [combined(own, parent, known)],
    modelled: (own) => [corrected(own, parent, columns)],
  });
}

/** The populations that one gate makes. `columns` are as `columnsOf` lists them, and `known` has its inputs. */
export function applyGate(
  gate: Gate,
  events: number,
  columns: Float64Array[],
  known: Membership,
): [string, Bitset][] {
  const parent = gate.parent === null ? allEvents(events) : known.get(gate.parent)!;
  const sets = applyShape(gate.shape, parent, columns, known);
  return outputsOf(gate).map(({ id }, index) => [id, sets[index]]);
}

function noScores(): never {
  throw new Error('A tree with modelled gates needs their scores.');
}

/** Applies a whole tree. Beyond the sample itself, drawn gates need one bit per event and population. */
export function applyTree(
  sample: Sample,
  { gates, matrices }: GateTree,
  scoresOf: Scores = noScores,
): Membership {
  const readers = new Map<string, Reader>();
  const register = (dimension: Dimension): string => {
    const key = dimensionKey(dimension);
    if (!readers.has(key)) readers.set(key, readerOf(sample, dimension, matrices));
    return key;
  };
  const registerScores = (shape: ShapeOf<'modelled'>): string => {
    const key = JSON.stringify([shape.model, shape.classes]);
    const scores = scoresOf(shape);
    readers.set(key, (out, first) => out.set(scores.subarray(first, first + out.length)));
    return key;
  };
  const steps = inDependencyOrder(gates).map((gate) => ({
    gate,
    keys: about(`gate ${quoted(gate.name)}`, () => columnsOf(gate.shape, register, registerScores)),
  }));

  const chunk = Math.min(CHUNK, 32 * Math.ceil(SCRATCH_BYTES / 8 / 32 / readers.size));
  const length = Math.min(chunk, sample.events);
  const room = scratchOf(length * readers.size);
  const scratch = new Map([...readers.keys()].map((key, index) => [key, room.subarray(index * length)]));
  const membership: Membership = new Map(populationsOf(gates).map(({ id }) => [id, noEvents(sample.events)]));
  for (let first = 0; first < sample.events; first += chunk) {
    const events = Math.min(chunk, sample.events - first);
    const valuesOf = (key: string): Float64Array => scratch.get(key)!.subarray(0, events);
    for (const [key, read] of readers) read(valuesOf(key), first);
    const known: Membership = new Map();
    for (const { gate, keys } of steps) {
      for (const [id, mask] of applyGate(gate, events, keys.map(valuesOf), known)) {
        known.set(id, mask);
        membership.get(id)!.set(mask, first / 32);
      }
    }
  }
  return membership;
}
