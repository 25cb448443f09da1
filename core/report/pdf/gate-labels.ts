// Where a gate's label goes: beside its outline, on the plot, and clear of other labels.
import { least, sum } from 'd3-array';
import type { Box } from '../../cytometry/gates/outline.ts';
import { clamp } from '../../math/vector.ts';

function overlap(a: Box, b: Box): number {
  const across = Math.min(a.right, b.right) - Math.max(a.left, b.left);
  return Math.max(0, across) * Math.max(0, Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top));
}

/** `crowding` says how much of a box, from 0 to 1, would hide events. */
export function placeLabel(
  gate: Box,
  [width, height]: [number, number],
  side: number,
  others: { labels: Box[]; gates: Box[] },
  crowding: (box: Box) => number,
): Box {
  const at = (x: number, y: number): Box => {
    const [left, top] = [clamp(x, 1, side - width - 1), clamp(y, 1, side - height - 1)];
    return { left, top, right: left + width, bottom: top + height };
  };
  const { left, top, right, bottom } = gate;
  const lefts = [(left + right - width) / 2, left + 1.5, right - width - 1.5];
  const tops = [top - height - 1, bottom + 1, top + 1.5, bottom - height - 1.5, (top + bottom - height) / 2];
  const places = [
    ...tops.flatMap((y) => lefts.map((x) => at(x, y))),
    ...[right + 1.5, left - width - 1.5].map((x) => at(x, tops[4])),
  ];
  const crossesOutline = (box: Box): boolean =>
    overlap(box, gate) > 0 && overlap(box, gate) < width * height - 0.01;
  // A label inside another gate would be read as that gate's.
  const cost = (box: Box): number =>
    20 * sum(others.labels, (label) => overlap(box, label)) +
    2 * sum(others.gates, (other) => overlap(box, other)) +
    width * height * (crowding(box) + (crossesOutline(box) ? 0.15 : 0));
  return least(places, cost)!;
}
