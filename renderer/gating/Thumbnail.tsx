import type { ReactNode } from 'react';
import { gatesFor, versionId } from '../../core/session/document.ts';
import type { Counts } from '../engine/use-counts.ts';
import { GateMarks, gatesOn } from '../plot/GateMarks.tsx';
import { useInk } from '../plot/ink.ts';
import { Plot } from '../plot/Plot.tsx';
import { isTailored, type Node, useFocus } from '../state/focus.ts';
import { type Axes, useStore, type Zoom } from '../state/store.ts';
import { frameFor } from './gate-actions.ts';
import { layersOf } from './layers.ts';

/** What a thumbnail takes beyond its plot's own size. */
export const THUMBNAIL_EXTRA = { width: 58, height: 66 };

interface Props {
  sample: string;
  population: Node | null;
  axes: Axes;
  size: number;
  zoom?: Zoom;
  counts: Counts;
  caption: ReactNode;
  current?: boolean;
  onClick(): void;
  onDoubleClick?(): void;
}

/** A small plot with its gates, which leads to the large one. */
export function Thumbnail({
  sample,
  population,
  axes,
  size,
  zoom,
  counts,
  caption,
  current,
  ...events
}: Props): ReactNode {
  const focus = useFocus();
  const ink = useInk();
  const { view, draft, document } = useStore();
  const frame = frameFor(focus, axes, size, zoom);
  const gates = gatesOn(
    frame,
    gatesFor(document, sample, sample === focus.sample.id ? draft : undefined),
    population?.id ?? null,
  );
  return (
    <button type="button" className="thumbnail" aria-current={current} {...events}>
      <span className="caption">{caption}</span>
      <Plot
        frame={frame}
        label="Plot"
        layers={layersOf(focus, { view, draft, document }, ink, population, { sample })}
      >
        <GateMarks
          frame={frame}
          gates={gates}
          counts={counts}
          selected={focus.selected?.id}
          tailored={(gate) => isTailored(document.versions[versionId(gate, sample)])}
        />
      </Plot>
    </button>
  );
}
