// A tube's panel of plots, three to a row.
import { max, range } from 'd3-array';
import { cachedReader } from '../../cytometry/readings.ts';
import { InputError } from '../../errors.ts';
import { size } from '../../kernels/bitset.ts';
import type { PanelPlot } from '../../session/case-layout.ts';
import { counted } from '../../words.ts';
import type { StatisticsRow } from '../statistics-table.ts';
import type { TubeContents } from './contents.ts';
import { colouringOf } from './event-image.ts';
import { NO_VALUE, percentText } from './figures.ts';
import {
  drawPlot,
  isModelled,
  LABEL,
  labelText,
  PLOT_SIDE,
  type PreparedPlot,
  preparePlot,
  type TubeView,
} from './gate-plot.ts';
import { shortened, type TextStyle } from './lines.ts';
import { CAUTION, LEFT, MUTED, NOTE, type Pages, WIDTH } from './pages.ts';
import { panelOf } from './panel.ts';
import { isolated, widthOf } from './runs.ts';
import { axesOf } from './tube-axes.ts';

const PER_ROW = 3;
const MARGIN = 35;
const STEP = (WIDTH - MARGIN - PLOT_SIDE) / (PER_ROW - 1);
const ROW_HEIGHT = PLOT_SIDE + 42;
const KEY_LINE = 8.5;
const MOST_KEYS = 8;
const TITLE: TextStyle = { size: 7.5, bold: true };

function drawTitle(
  pages: Pages,
  left: number,
  { outcome }: TubeView,
  { population, within }: PreparedPlot,
): void {
  const name = outcome.populations.find(({ id }) => id === population)?.name ?? 'All events';
  const count = counted(size(within), 'event');
  const style = { size: 6.2, colour: MUTED, align: 'right' } as const;
  pages.write(shortened(name, PLOT_SIDE - widthOf(count, style) - 4, TITLE), left, pages.y, TITLE);
  pages.write(count, left + PLOT_SIDE, pages.y + 1.3, style);
}

/** The populations that show on a plot by their colour alone. */
function keysOf({ outcome }: TubeView, plot: PreparedPlot): { id: string; name: string }[] {
  const keys = outcome.populations.filter(
    ({ id, parent }) => parent === plot.population && isModelled(outcome, id),
  );
  // A longer list is left to the table.
  return keys.length > MOST_KEYS ? [] : keys;
}

export function drawTubePlots(
  pages: Pages,
  tube: TubeContents,
  rows: Map<string, StatisticsRow>,
  colourOf: (id: string) => string,
): void {
  const { outcome, layout } = tube;
  const shared = {
    outcome,
    axes: axesOf(tube),
    colouring: colouringOf(outcome, colourOf),
    colourOf,
    shareOf: (id: string): string => {
      const percent = rows.get(id)!.percentOfParent;
      return percent === null ? NO_VALUE : `${percentText(percent, layout.ranges?.[id])}%`;
    },
  };
  const problems = new Set<string>();
  // The numbers stand without a plot, so one that the tube lacks a channel for does not stop the report.
  function attempt<Result>(work: () => Result[]): Result[] {
    try {
      return work();
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      problems.add(`A plot is left out: ${error.message}`);
      return [];
    }
  }
  const panel: PanelPlot[] = attempt(() => panelOf(tube, shared.axes));
  const outlined = new Set<string>();
  pages.heading('Plots', ROW_HEIGHT);
  for (const first of range(0, panel.length, PER_ROW)) {
    // Values are kept for one row only, since each axis of a large file takes megabytes.
    const view: TubeView = { ...shared, read: cachedReader(outcome.sample, outcome.tree?.matrices ?? {}) };
    const plots = panel
      .slice(first, first + PER_ROW)
      .flatMap((plot) => attempt(() => [preparePlot(view, plot)]));
    if (plots.length === 0) continue;
    const height = ROW_HEIGHT + KEY_LINE * max(plots, (plot) => keysOf(view, plot).length)!;
    pages.need(height);
    plots.forEach((plot, column) => {
      const area = {
        left: LEFT + MARGIN + column * STEP,
        top: pages.y + 12,
        width: PLOT_SIDE,
        height: PLOT_SIDE,
      };
      drawTitle(pages, area.left, view, plot);
      drawPlot(pages, area, view, plot);
      keysOf(view, plot).forEach(({ id, name }, line) => {
        const y = area.top + PLOT_SIDE + 24 + line * KEY_LINE;
        pages.swatch(area.left, y, LABEL.size, colourOf(id));
        pages.write(labelText(name, view.shareOf(id), PLOT_SIDE - 8), area.left + 8, y, LABEL);
      });
      for (const { id } of plot.outlines) outlined.add(id);
    });
    pages.y += height;
  }
  const unseen = outcome.populations.filter(({ id }) => !outlined.has(id)).map(({ name }) => isolated(name));
  const remark =
    unseen.length === outcome.populations.length
      ? ' No population has an outline on these plots.'
      : unseen.length > 0
        ? ` Not outlined: ${unseen.join(', ')}.`
        : '';
  pages.paragraph(
    `An event has the colour of the smallest population that it is in, or grey for none. Crowded places are darker, rare populations lie on top, and events off the scale lie on its edge. Percentages are of the plot's events.${remark}`,
    NOTE,
  );
  for (const problem of problems) pages.paragraph(problem, { ...NOTE, colour: CAUTION });
}
