import { CloseButton, NativeSelect, UnstyledButton } from '@mantine/core';
import { useEffect, useState, type PointerEvent, type ReactNode } from 'react';
import type { Input } from '../../core/api/requests.ts';
import { boxOf } from '../../core/cytometry/gates/outline.ts';
import { clamp } from '../../core/math/vector.ts';
import type { PanelPlot } from '../../core/session/case-layout.ts';
import { plotsOf } from '../../core/session/cases.ts';
import { samplesOf, versionId } from '../../core/session/document.ts';
import { call } from '../engine/connection.ts';
import { useCounts, type Counts } from '../engine/use-counts.ts';
import { edit, frameFor } from '../gating/gate-actions.ts';
import type { LayerSpec } from '../plot/EventLayer.tsx';
import { GateMarks, gatesOn } from '../plot/GateMarks.tsx';
import { Plot } from '../plot/Plot.tsx';
import { shapeFrom } from '../plot/draw.ts';
import { marginsOf, type Frame, type Point } from '../plot/frame.ts';
import { useInk } from '../plot/ink.ts';
import { sentence } from '../shared/format.ts';
import { scaled } from '../state/axes.ts';
import { focusOn, isTailored, type Focus } from '../state/focus.ts';
import { getState, setView, useStore } from '../state/store.ts';
import { showPlot } from '../state/view.ts';

const SIZE = 216;
const MAX_PARTS = 255;
/** The case on the screen comes first. */
const PREFETCH_DELAY_MS = 400;

/** A drag on one plot of the panel. */
interface Brush {
  plot: number;
  corners: [Point, Point];
}

/** Has the engine read, gate and scale these samples, so that their plots are ready when they are asked for. */
export function usePrefetched(samples: readonly string[]): void {
  const key = samples.join();
  useEffect(() => {
    const timer = setTimeout(() => {
      const { document } = getState();
      for (const sample of key.split(',').filter((id) => id in document.samples)) {
        const focus = focusOn(document, sample);
        const axes = plotsOf(focus.group.layout ?? {}, focus.gates, focus.group.channels).flatMap(
          ({ x, y }) => (y ? [x, y] : [x]),
        );
        // Whatever is wrong with it is told when it is shown.
        call('prepare', { sample, dimensions: axes.map((axis) => scaled(focus, axis)) }).catch(() => {});
      }
    }, PREFETCH_DELAY_MS);
    return () => clearTimeout(timer);
  }, [key]);
}

function pointOf({ currentTarget, clientX, clientY }: PointerEvent, frame: Frame): Point {
  const box = currentTarget.getBoundingClientRect();
  const { left, top } = marginsOf(frame);
  // Just past the edge, so that a drag to it takes the events that are piled there.
  return [clamp(clientX - box.left - left, -1, SIZE + 1), clamp(clientY - box.top - top, -1, SIZE + 1)];
}

interface PlotProps {
  focus: Focus;
  plot: PanelPlot;
  counts: Counts;
  normal: string | undefined;
  lit: Input<'layer'>['lit'];
  corners: Brush['corners'] | undefined;
  onBrush(corners: Brush['corners']): void;
  onRemove(): void;
}

function PanelPlotView({
  focus,
  plot,
  counts,
  normal,
  lit,
  corners,
  onBrush,
  onRemove,
}: PlotProps): ReactNode {
  const ink = useInk();
  const versions = useStore(({ document }) => document.versions);
  const frame = frameFor(focus, plot, SIZE);
  const { population } = plot;
  const sample = focus.sample.id;
  const node = focus.nodes.get(population ?? '') ?? null;
  const base = { sample, population, style: 'dots' as const };
  const parts = [...focus.nodes.values()]
    .slice(0, MAX_PARTS)
    .map(({ id, name, colour }) => ({ id, name, colour }));
  const isBackground = lit || (plot.y && parts.length > 0);
  const layers: LayerSpec[] = [
    ...(normal ? [{ ...base, sample: normal, style: 'contours' as const, colour: ink.rule }] : []),
    { ...base, colour: isBackground ? ink.faint : (node?.colour ?? ink.accent) },
    ...(isBackground ? [{ ...base, colour: ink.text, lit, parts: lit ? undefined : parts }] : []),
  ];
  function open(): void {
    setView({ screen: 'gating', sample, grid: false });
    showPlot(node, plot, null);
  }
  const box = corners && boxOf(corners);
  return (
    <figure>
      <figcaption>
        <UnstyledButton
          className="clip"
          fz="xs"
          fw={550}
          title="Open under Gating, to correct it"
          onClick={open}
        >
          {node?.name ?? 'All events'}
        </UnstyledButton>
        <CloseButton
          size="xs"
          aria-label={`Remove this plot of ${node?.name ?? 'all events'} from the panel`}
          onClick={onRemove}
        />
      </figcaption>
      <Plot
        frame={frame}
        label={`Plot of ${node?.name ?? 'all events'}`}
        layers={layers}
        onPointerDown={(event) => {
          event.currentTarget.setPointerCapture(event.pointerId);
          onBrush([pointOf(event, frame), pointOf(event, frame)]);
        }}
        onPointerMove={(event) =>
          corners &&
          event.currentTarget.hasPointerCapture(event.pointerId) &&
          onBrush([corners[0], pointOf(event, frame)])
        }
      >
        <GateMarks
          frame={frame}
          gates={gatesOn(frame, focus.gates, population)}
          counts={counts}
          tailored={(gate) => isTailored(versions[versionId(gate, sample)])}
        />
        {box && (
          <rect
            x={box.left}
            y={box.top}
            width={box.right - box.left}
            height={box.bottom - box.top}
            fill="none"
            stroke={ink.accent}
            strokeWidth={1.5}
          />
        )}
      </Plot>
    </figure>
  );
}

/** One tube's plots. A drag on any of them lights those events in all. */
export function TubePanel({ sample }: { sample: string }): ReactNode {
  const document = useStore((state) => state.document);
  const normals = useStore(({ view }) => view.normals);
  const focus = focusOn(document, sample);
  const { group } = focus;
  const { data: counts, error } = useCounts(sample);
  const [brush, setBrush] = useState<Brush>();
  const plots = plotsOf(group.layout ?? {}, focus.gates, group.channels);
  const others = samplesOf(document, group.id);
  const normal = others.find(({ id }) => id === normals[group.id])?.id;
  const brushed = brush && plots[brush.plot];
  const shape = brushed && shapeFrom(frameFor(focus, brushed, SIZE), 'rectangle', brush.corners);

  return (
    <section className="tube" aria-label={focus.sample.name}>
      <header>
        <h2 className="clip">{focus.sample.name}</h2>
        <span className="dim spacer clip">
          {shape ? 'Click a plot to show all events again.' : 'Drag on a plot to light those events in all.'}
        </span>
        <NativeSelect
          aria-label={`Normal reference beneath ${focus.sample.name}`}
          maw={210}
          value={normal ?? ''}
          data={[
            { value: '', label: 'No normal beneath' },
            ...others.map(({ id, name }) => ({ value: id, label: `Beneath: ${name}` })),
          ]}
          onChange={({ target }) => setView({ normals: { ...normals, [group.id]: target.value } })}
        />
      </header>
      {error && <p className="notice">{sentence(error)}</p>}
      {plots.length === 0 && (
        <p className="dim">The panel is empty. Under Gating, choose “Add this plot to the review panel”.</p>
      )}
      <div className="plots">
        {!error &&
          plots.map((plot, index) => (
            <PanelPlotView
              key={JSON.stringify(plot)}
              {...{ focus, plot, counts, normal }}
              lit={shape ? { population: brushed.population, shape } : undefined}
              corners={brush?.plot === index ? brush.corners : undefined}
              onBrush={(corners) => setBrush({ plot: index, corners })}
              onRemove={() =>
                edit({ type: 'changeLayout', group: group.id, layout: { plots: plots.toSpliced(index, 1) } })
              }
            />
          ))}
      </div>
    </section>
  );
}
