// How a group's samples are shown to the pathologist, on the screen and in a report.
import * as z from 'zod';
import { dimensionSchema, intervalSchema } from '../cytometry/dimension.ts';

const MAX_PLOTS = 24;

const axisSchema = dimensionSchema.pick({ source: true, compensation: true });

const plotSchema = z.object({ population: z.string().nullable(), x: axisSchema, y: axisSchema.nullable() });
export type PanelPlot = z.infer<typeof plotSchema>;

export const layoutSchema = z.object({
  /** Without them, each plot on which a gate was drawn. */
  plots: z.array(plotSchema).max(MAX_PLOTS, `a panel may have ${MAX_PLOTS} plots at most`).optional(),
  /** The laboratory's reference ranges, by population, in percent of its parent. */
  ranges: z.record(z.string(), intervalSchema).optional(),
});
export type Layout = z.infer<typeof layoutSchema>;

/** For a copy of the gates, whose populations have other ids. */
export function withIds({ plots, ranges }: Layout, idOf: (population: string) => string): Layout {
  return {
    plots: plots?.map((plot) => ({ ...plot, population: plot.population && idOf(plot.population) })),
    ranges: ranges && Object.fromEntries(Object.entries(ranges).map(([id, range]) => [idOf(id), range])),
  };
}
