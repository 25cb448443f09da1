// Where a gate's label goes: near its outline, and clear of events and other labels.
import { least, range, sum } from 'd3-array';
import type { Box } from '../../cytometry/gates/outline.ts';
import type { Point } from '../../cytometry/rulers.ts';
import { clamp } from '../../math/vector.ts';

function overlap(a: Box, b: Box): number {
  const across = Math.min(a.right, b.right) - Math.max(a.left, b.left);
  return Math.max(0, across) * Math.max(0, Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top));
}

function gapBetween(a: Box, b: Box): number {
  return Math.hypot(
    Math.max(0, a.left - b.right, b.left - a.right),
    Math.max(0, a.top - b.bottom, b.top - a.bottom),
  );
}

/** A line from a label to the nearest point of its gate's outline, or null where the two are side by side. */
export function leaderOf(label: Box, gate: Box, outline: Point[]): [Point, Point] | null {
  if (gapBetween(label, gate) < 3) return null;
  const lines = outline.flatMap(([x0, y0], index) => {
    const [x1, y1] = outline[(index + 1) % outline.length];
    return range(0, 1, 0.1).map((part): [Point, Point] => {
      const [x, y] = [x0 + part * (x1 - x0), y0 + part * (y1 - y0)];
      return [
        [clamp(x, label.left, label.right), clamp(y, label.top, label.bottom)],
        [x, y],
      ];
    });
  });
  return least(lines, ([[x0, y0], [x1, y1]]) => Math.hypot(x1 - x0, y1 - y0))!;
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
    const left = clamp(x, 1, side - width - 1);
    const top = clamp(y, 1, side - height - 1);
    return { left, top, right: left + width, bottom: top + height };
  };
  const { left, top, right, bottom } = gate;
  const lefts = [(left + right - width) / 2, left + 1.5, right - width - 1.5];
  const tops = [top - height - 1, bottom + 1, top + 1.5, bottom - height - 1.5, (top + bottom - height) / 2];
  const places = [
    ...tops.flatMap((y) => lefts.map((x) => at(x, y))),
    ...[right + 1.5, left - width - 1.5].map((x) => at(x, tops[4])),
    ...range(0, side, 12).flatMap((y) => range(0, side - width + 12, 12).map((x) => at(x, y))),
  ];
  const crossesOutline = (box: Box): boolean =>
    overlap(box, gate) > 0 && overlap(box, gate) < width * height - 0.01;
  // A label inside another gate would be read as that gate's.
  const cost = (box: Box): number =>
    50 * sum(others.labels, (label) => overlap(box, label)) +
    10 * sum(others.gates, (other) => overlap(box, other)) +
    width *
      height *
      (5 * crowding(box) +
        (gapBetween(box, gate) < 3 ? 0 : 0.2 + gapBetween(box, gate) / side) +
        (crossesOutline(box) ? 0.15 : 0));
  return least(places, cost)!;
}
