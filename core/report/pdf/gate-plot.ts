// One gating plot: the events as an image, under vector axes and gates.
import { max, ticks } from 'd3-array';
import { densityCurve } from '../../cytometry/density.ts';
import type { Dimension } from '../../cytometry/dimension.ts';
import { isDrawn, modelOf, outputsOf } from '../../cytometry/gates/kinds.ts';
import { boxOf, outlinesOf, type Box } from '../../cytometry/gates/outline.ts';
import { rulersOn, type PlotArea, type Point } from '../../cytometry/rulers.ts';
import { ticksOf } from '../../cytometry/scales/ticks.ts';
import type { GatedSample } from '../../gating/gated-sample.ts';
import { allEvents, intersect, size, type Bitset } from '../../kernels/bitset.ts';
import { clamp } from '../../math/vector.ts';
import type { PanelPlot } from '../../session/case-layout.ts';
import { grouped } from '../../words.ts';
import { drawBorder, drawBottomAxis, drawLeftAxis, type Area } from './axis.ts';
import { eventImage, UNGATED_COLOUR, type Colouring } from './event-image.ts';
import { leaderOf, placeLabel } from './gate-labels.ts';
import { shortened, type TextStyle } from './lines.ts';
import { INK, MUTED, type Pages } from './pages.ts';
import { isolated, widthOf } from './runs.ts';
import type { TubeAxes } from './tube-axes.ts';

export const PLOT_SIDE = 128;
export const LABEL: TextStyle = { size: 6.2 };
const CURVE_BINS = 256;

/** What all the plots of a tube share. */
export interface TubeView {
  outcome: GatedSample;
  axes: TubeAxes;
  colouring: Colouring;
  read(dimension: Dimension): Float64Array;
  colourOf(population: string): string;
  /** Such as "12.34%". */
  shareOf(population: string): string;
}

interface Outline {
  id: string;
  name: string;
  points: Point[];
}

export interface PreparedPlot {
  frame: PlotArea;
  population: string | null;
  within: Bitset;
  across: Float64Array;
  up: Float64Array | null;
  outlines: Outline[];
}

export function preparePlot(
  { outcome, axes, read }: TubeView,
  { population, x, y }: PanelPlot,
): PreparedPlot {
  const frame: PlotArea = {
    x: axes.scaled(x),
    y: y && axes.scaled(y),
    width: PLOT_SIDE,
    height: PLOT_SIDE,
    zoom: { x: 0, y: 0, span: 1 },
  };
  const outlines = (outcome.tree?.gates ?? []).flatMap((gate): Outline[] => {
    const { parent, shape } = gate;
    if (parent !== population || !isDrawn(shape)) return [];
    const rulers = rulersOn(frame, shape.dimensions, axes.keyOf);
    if (!rulers) return [];
    return outlinesOf(frame, rulers, shape)
      .map((points, index) => ({ ...outputsOf(gate)[index], points }))
      .filter(({ points }) => points.length > 0 && points.flat().every(Number.isFinite));
  });
  const within = population === null ? allEvents(outcome.sample.events) : outcome.membership.get(population)!;
  return { frame, population, within, across: read(frame.x), up: frame.y && read(frame.y), outlines };
}

export function isModelled({ tree }: GatedSample, population: string): boolean {
  return !tree || tree.gates.some(({ id, shape }) => id === population && modelOf(shape) !== null);
}

/** The name gives way to the figure. */
export function labelText(name: string, share: string, width: number): string {
  return `${isolated(shortened(name, width - widthOf(` ${share}`, LABEL), LABEL))} ${share}`;
}

function drawHistogram(
  pages: Pages,
  area: Area,
  view: TubeView,
  { population, within, across, outlines }: PreparedPlot,
): void {
  const curveOf = (events: Bitset): number[] =>
    densityCurve({ values: across, min: 0, max: 1, bins: CURVE_BINS }, events);
  const whole = curveOf(within);
  const top = 1.2 * Math.max(1, max(whole)!);
  const foot = area.top + area.height;
  const fill = (curve: number[], colour: string): void => {
    const points = curve.map((count, bin) => [
      area.left + ((bin + 0.5) / CURVE_BINS) * area.width,
      foot - (count / top) * area.height,
    ]);
    pages.pdf.save().polygon([area.left, foot], ...points, [area.left + area.width, foot]);
    pages.pdf.lineWidth(0.5).lineJoin('round').fillOpacity(0.45).fillAndStroke(colour, colour).restore();
  };
  fill(whole, population === null ? UNGATED_COLOUR : view.colourOf(population));
  const shown = view.outcome.populations.filter(
    ({ id, parent }) =>
      parent === population &&
      (isModelled(view.outcome, id) || outlines.some((outline) => outline.id === id)),
  );
  for (const { id } of shown)
    fill(curveOf(intersect(within.slice(), view.outcome.membership.get(id)!)), view.colourOf(id));
  const marks = ticks(0, top, 4)
    .filter(Number.isInteger)
    .map((count) => ({
      position: count / top,
      major: true,
      label: top >= 1e4 && count > 0 ? `${count / 1000}K` : grouped(count),
    }));
  drawLeftAxis(pages, area, marks, 'Events');
}

/** The share of a box's pixels that hold events. */
function crowdingIn(rgb: Uint8Array, { left, top, right, bottom }: Box): number {
  const pixels = Math.sqrt(rgb.length / 3);
  const pixelAt = (place: number): number => Math.floor((place / PLOT_SIDE) * pixels);
  let [inked, all] = [0, 0];
  for (let y = top; y < bottom; y++)
    for (let x = left; x < right; x++, all++) {
      const at = 3 * (pixelAt(y) * pixels + pixelAt(x));
      if (rgb[at] + rgb[at + 1] + rgb[at + 2] < 3 * 255) inked++;
    }
  return inked / all;
}

function drawGates(
  pages: Pages,
  { left, top }: Area,
  view: TubeView,
  outlines: Outline[],
  crowding: (box: Box) => number,
): void {
  const { pdf } = pages;
  pdf.save().rect(left, top, PLOT_SIDE, PLOT_SIDE).clip();
  for (const { points } of outlines)
    pdf
      .polygon(...points.map(([x, y]) => [left + x, top + y]))
      .lineWidth(0.6)
      .lineJoin('round')
      .stroke(INK);
  pdf.restore();
  const boxes = outlines.map(({ points }) =>
    boxOf(points.map(([x, y]): Point => [clamp(x, 0, PLOT_SIDE), clamp(y, 0, PLOT_SIDE)])),
  );
  const labels: Box[] = [];
  outlines.forEach(({ id, name, points }, index) => {
    const share = view.shareOf(id);
    // Two lines let a pair of labels stand side by side.
    const lines =
      outlines.length > 1
        ? [shortened(name, PLOT_SIDE / 2 - 12, LABEL), share]
        : [labelText(name, share, PLOT_SIDE - 14)];
    const extent: [number, number] = [
      max(lines, (line) => widthOf(line, LABEL))! + 9.5,
      1.5 + 7.3 * lines.length,
    ];
    const box = placeLabel(
      boxes[index],
      extent,
      PLOT_SIDE,
      { labels, gates: boxes.toSpliced(index, 1) },
      crowding,
    );
    labels.push(box);
    const leader = leaderOf(box, boxes[index], points)?.map(([x, y]): Point => [left + x, top + y]);
    if (leader)
      pdf
        .moveTo(...leader[0])
        .lineTo(...leader[1])
        .lineWidth(0.3)
        .stroke(MUTED);
    const [x, y] = [left + box.left, top + box.top];
    pdf
      .save()
      .rect(x, y, ...extent)
      .fillOpacity(0.6)
      .fill('#ffffff')
      .restore();
    pages.swatch(x + 1.5, y, LABEL.size, view.colourOf(id));
    lines.forEach((line, row) => pages.write(line, x + 8, y + 7.3 * row, LABEL));
  });
}

export function drawPlot(pages: Pages, area: Area, view: TubeView, plot: PreparedPlot): void {
  const { frame, within, across, up, outlines } = plot;
  const rgb = up && size(within) > 0 ? eventImage(across, up, within, view.colouring) : null;
  if (rgb) pages.image(rgb, area.left, area.top, PLOT_SIDE);
  if (frame.y) drawLeftAxis(pages, area, ticksOf(frame.y.scale, [0, 1], 7), view.axes.titleOf(frame.y));
  else drawHistogram(pages, area, view, plot);
  drawBottomAxis(pages, area, ticksOf(frame.x.scale, [0, 1], 6), view.axes.titleOf(frame.x));
  drawGates(pages, area, view, outlines, (box) => (rgb ? crowdingIn(rgb, box) : 0));
  drawBorder(pages, area);
}
