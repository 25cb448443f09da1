import { max } from 'd3-array';
import { useLayoutEffect, useMemo, useRef, type ReactNode } from 'react';
import type { Input, Layer } from '../../core/api/requests.ts';
import { pathOf } from '../../core/cytometry/gates/outline.ts';
import { clamp } from '../../core/math/vector.ts';
import { useAnswer } from '../engine/use-answer.ts';
import { sentence } from '../shared/format.ts';
import type { Frame, Point } from './frame.ts';
import { distinctPalette, paletteOf, type Ink } from './ink.ts';

/** One population of one sample, on a plot. */
export interface LayerSpec extends Pick<
  Input<'layer'>,
  'sample' | 'population' | 'style' | 'ranks' | 'lit' | 'only' | 'draft'
> {
  /** Without one, it is the plot's main layer. */
  colour?: string;
  /** Populations inside it, which are shown in its place. */
  parts?: { id: string; name: string; colour: string }[];
  /** The same for clusters. */
  clusters?: { model: string; shown: { components: number[]; colour: string }[] };
}

export function EventImage({
  image,
  columns,
  ramp,
  distinct,
}: {
  image: Uint8Array;
  columns: number;
  ramp: string[];
  /** Each level has a colour of its own. */
  distinct: boolean;
}): ReactNode {
  const canvas = useRef<HTMLCanvasElement>(null);
  const rows = image.length / columns;
  const colours = ramp.join();
  const palette = useMemo(
    () => (distinct ? distinctPalette : paletteOf)(colours.split(',')),
    [colours, distinct],
  );
  useLayoutEffect(() => {
    const picture = new ImageData(columns, rows);
    const pixels = new Uint32Array(picture.data.buffer);
    for (let bin = 0; bin < image.length; bin++) pixels[bin] = palette[image[bin]];
    canvas.current!.getContext('2d', { willReadFrequently: true })!.putImageData(picture, 0, 0);
  }, [image, columns, rows, palette]);
  return <canvas ref={canvas} width={columns} height={rows} />;
}

function linesOf({ contours = [], curve }: Layer, { width, height }: Frame): string {
  if (!curve) {
    const ringOf = (flat: number[]): Point[] =>
      Array.from({ length: flat.length / 2 }, (_, k) => [flat[2 * k] * width, flat[2 * k + 1] * height]);
    return contours.map((flat) => pathOf(ringOf(flat))).join('');
  }
  // A pile on an edge may run off the top, where it would flatten the rest.
  const peak = Math.max(max(curve.slice(1, -1))!, max(curve)! / 20) || 1;
  return pathOf([
    [0, height],
    ...curve.map((count, bin): Point => [
      ((bin + 0.5) / curve.length) * width,
      height * Math.max(0, 1 - (0.92 * count) / peak),
    ]),
    [width, height],
  ]);
}

export function EventLayer({ frame, spec, ink }: { frame: Frame; spec: LayerSpec; ink: Ink }): ReactNode {
  const { x, y, width, height, zoom, small } = frame;
  const { colour, parts, clusters, ...wanted } = spec;
  const kinds = parts ?? clusters?.shown;
  // A dot is a whole number of the screen's own pixels.
  const dot = Math.max(1, Math.round((small || !y ? 1 : 1.6) * devicePixelRatio));
  const [columns, rows] = [width, height].map((length) =>
    clamp(Math.round((length * devicePixelRatio) / dot), 8, 1600),
  );
  const axes = {
    x: { dimension: x, min: zoom.x, max: zoom.x + zoom.span, bins: columns },
    y: y ? { dimension: y, min: zoom.y, max: zoom.y + zoom.span, bins: rows } : undefined,
  };
  const { data, error, loading } = useAnswer(
    'layer',
    {
      ...wanted,
      ...axes,
      parts: parts?.map(({ id }) => id),
      clusters: clusters && {
        model: clusters.model,
        groups: clusters.shown.map(({ components }) => components),
      },
    },
    JSON.stringify([x.source, y?.source, columns, rows, !kinds]),
  );
  const note = colour ? undefined : error ? sentence(error) : data?.events === 0 ? 'No events' : undefined;
  const line = colour ?? (y ? ink.text : ink.accent);

  return (
    <div className="layer" aria-busy={loading} data-live={(spec.draft ?? spec.lit) !== undefined}>
      {data?.image && (
        <EventImage
          image={data.image}
          columns={columns}
          distinct={kinds !== undefined}
          ramp={
            kinds
              ? kinds.map((kind) => kind.colour)
              : spec.ranks
                ? ink.heat
                : spec.style === 'density' && !data.contours
                  ? ink.ramp
                  : [colour ?? ink.text]
          }
        />
      )}
      {(data?.contours ?? data?.curve) && (
        <svg width={width} height={height}>
          <path
            d={linesOf(data!, frame)}
            stroke={line}
            strokeWidth={y ? 0.8 : 1.5}
            strokeLinejoin="round"
            fill={y ? 'none' : line}
            fillOpacity={0.16}
          />
        </svg>
      )}
      {note && <p className="dim">{note}</p>}
      {colour && error && <p className="caution">{sentence(error)}</p>}
    </div>
  );
}
