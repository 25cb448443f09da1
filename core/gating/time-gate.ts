// A time gate is an ordinary polygon, so every part of Sluice and any reader of Gating-ML can apply it. It is a comb
// on Time and one other channel: its teeth are the stretches that count, and its back lies below every event.
import { isDeepStrictEqual } from 'node:util';
import { range, sort } from 'd3-array';
import { UNCOMPENSATED } from '../cytometry/dimension.ts';
import type { Gate, Shape, ShapeOf } from '../cytometry/gates/gate.ts';
import type { Stretch } from './acquisition/assess.ts';

/** Beyond any clock. */
const FAR = 1e15;
const TINY = 1e-30;
const BACK = -0.2;
const GAP = -0.1;
const TIP = 1.1;

/** The next number up or down. Zero goes to a tiny one whose products do not vanish. */
function neighbour(time: number, way: 1 | -1): number {
  if (Math.abs(time) <= TINY) return time === 0 ? way * TINY : 0;
  const bits = new BigInt64Array(Float64Array.of(time).buffer);
  bits[0] += BigInt(way * Math.sign(time));
  return new Float64Array(bits.buffer)[0];
}

/** A polygon takes the events on its edge, and a stretch begins with them. */
const justBefore = (time: number): number => neighbour(time, -1);

function united(stretches: readonly Stretch[]): Stretch[] {
  const all: Stretch[] = [];
  for (const { from, to } of sort(stretches, (stretch) => stretch.from).filter(
    (each) => each.from < each.to,
  )) {
    const last = all.at(-1);
    if (last && justBefore(from) <= last.to) last.to = Math.max(last.to, to);
    else all.push({ from, to });
  }
  return all;
}

/** All events but those in the stretches. `other` is any channel that every event has a value on. */
export function timeGate(time: string, other: string, leftOut: readonly Stretch[]): ShapeOf<'polygon'> {
  const gaps = united(leftOut).flatMap(({ from, to }): [number, number][] => [
    [justBefore(from), TIP],
    [justBefore(from), GAP],
    [to, GAP],
    [to, TIP],
  ]);
  return {
    kind: 'polygon',
    dimensions: [
      { source: time, compensation: UNCOMPENSATED },
      { source: other, compensation: UNCOMPENSATED, scale: { kind: 'linear', T: 1, A: 0 }, bounds: [0, 1] },
    ],
    vertices: [[-FAR, BACK], [-FAR, TIP], ...gaps, [FAR, TIP], [FAR, BACK]],
  };
}

/** Null unless the shape is such a comb. It is known by its vertices, since any channel can be declared the clock. */
export function leftOutBy(shape: Shape): Stretch[] | null {
  if (shape.kind !== 'polygon' || shape.vertices.length % 4 !== 0) return null;
  const { vertices } = shape;
  const starts = range(2, vertices.length - 2, 4);
  const heights = [BACK, TIP, ...starts.flatMap(() => [TIP, GAP, GAP, TIP]), TIP, BACK];
  const isUpright = range(0, vertices.length, 2).every((at) => vertices[at][0] === vertices[at + 1][0]);
  if (
    !isUpright ||
    !isDeepStrictEqual(
      vertices.map(([, y]) => y),
      heights,
    )
  )
    return null;
  return starts.map((at) => ({ from: neighbour(vertices[at][0], 1), to: vertices[at + 2][0] }));
}

/** One sample's clogs say nothing of another's, so a time gate is handed on empty. */
export function withoutStretches(gate: Gate): Gate {
  const { shape } = gate;
  if (shape.kind !== 'polygon' || !leftOutBy(shape)) return gate;
  return { ...gate, shape: { ...shape, vertices: shape.vertices.toSpliced(2, shape.vertices.length - 4) } };
}
