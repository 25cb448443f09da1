// Carries a drawn gate to a new sample by registering the density around it with that of a reference.
import { sum } from 'd3-array';
import * as z from 'zod';
import type { Method } from '../../method.ts';
import { growMixture, refined, type Cells, type Component } from './mixture.ts';

const REFINING_ROUNDS = 15;

/** The events on one side of a gate, and the most components that they may have. */
interface Side {
  cells: Cells;
  components: number;
}

/** Describes the events around a drawn gate, so that the gate can follow them in another sample. */
export interface OutlineMethod extends Method<'outline'> {
  /** A mixture for all the points. Each component has the place of the side that it came from. */
  fit(all: Cells, sides: readonly Side[]): { component: Component; side: number }[];
}

export const registration: OutlineMethod = {
  id: 'registration',
  job: 'outline',
  name: 'Density registration of drawn gates',
  parameters: z.object({}),
  // Each side has components of its own, or a rare population would get none, and a cloud's would reach into its tail.
  fit(all, sides) {
    const parts = sides.flatMap(({ cells, components }, side) =>
      (components > 0 ? growMixture(cells, components) : []).map((own) => ({
        component: { ...own, weight: (own.weight * sum(cells.count)) / sum(all.count) },
        side,
      })),
    );
    const start = parts.map(({ component }) => component);
    return refined(all, start, REFINING_ROUNDS).map((component, k) => ({ component, side: parts[k].side }));
  },
};
