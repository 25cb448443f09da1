// The events of a plot as pixels, each in the colour of the smallest population that it is in.
import { sort } from 'd3-array';
import { densityImage, kindImage } from '../../cytometry/density.ts';
import type { GatedSample } from '../../gating/gated-sample.ts';
import { intersect, members, noEvents, size, unite, type Bitset } from '../../kernels/bitset.ts';

export const UNGATED_COLOUR = '#9aa0a6';
/** Over 300 to the inch on a plot. */
const PIXELS = 540;
/** Few steps of shade keep the file small. */
const SHADES = 6;
/** A larger population laid on top would hide the others, and look larger than it is. */
const RARE = { share: 0.01, events: 300 };

export interface Colouring {
  /** For each event, 1 more than the place of its colour. */
  kinds: Uint8Array;
  colours: string[];
  populations: { events: Bitset; count: number }[];
}

export function colouringOf(
  { sample, populations, membership }: GatedSample,
  colourOf: (id: string) => string,
): Colouring {
  const colours = [...new Set([UNGATED_COLOUR, ...populations.map(({ id }) => colourOf(id))])].slice(0, 255);
  const kinds = new Uint8Array(sample.events).fill(1);
  const sized = populations.map(({ id }) => ({
    id,
    events: membership.get(id)!,
    count: size(membership.get(id)!),
  }));
  for (const { id, events } of sort(sized, ({ count }) => -count)) {
    const kind = colours.indexOf(colourOf(id)) + 1;
    if (kind > 0) for (const event of members(events)) kinds[event] = kind;
  }
  return { kinds, colours, populations: sized };
}

export function bytesOf(colour: string): number[] {
  return [1, 3, 5].map((at) => Number.parseInt(colour.slice(at, at + 2), 16));
}

/** Crowded places are darker, fewer events get larger dots, and rare populations lie on top. */
export function eventImage(
  across: Float64Array,
  up: Float64Array,
  within: Bitset,
  { kinds, colours, populations }: Colouring,
): Uint8Array {
  const count = size(within);
  const palette = colours.map(bytesOf);
  const rgb = new Uint8Array(3 * PIXELS * PIXELS).fill(255);

  function paint(events: Bitset, dot: number, shaded: boolean): void {
    const bins = PIXELS / dot;
    const [x, y] = [across, up].map((values) => ({ values, min: 0, max: 1, bins }));
    const image = kindImage(x, y, events, kinds);
    const density = shaded ? densityImage(x, y, events, true) : null;
    for (let bin = 0; bin < image.length; bin++) {
      if (image[bin] === 0) continue;
      const colour = palette[image[bin] - 1];
      const light = density ? 1 - (0.45 * Math.floor((density[bin] / 256) * SHADES)) / SHADES : 1;
      const corner = Math.floor(bin / bins) * dot * PIXELS + (bin % bins) * dot;
      for (let row = 0; row < dot; row++)
        for (let byte = 0; byte < 3 * dot; byte++)
          rgb[3 * (corner + row * PIXELS) + byte] = colour[byte % 3] * light;
    }
  }

  const dotFor = (events: number): number =>
    events < 300 ? 4 : events < 5000 ? 3 : events < 200_000 ? 2 : 1;
  paint(within, dotFor(count), true);
  const rare = populations
    .filter((population) => population.count < Math.min(RARE.events, RARE.share * count))
    .reduce((union, { events }) => unite(union, events), noEvents(kinds.length));
  const rareCount = size(intersect(rare, within));
  if (rareCount > 0) paint(rare, dotFor(rareCount), false);
  return rgb;
}
