import './review.css';
import { Group, Text } from '@mantine/core';
import { useElementSize } from '@mantine/hooks';
import { IconAlertTriangle } from '@tabler/icons-react';
import { useVirtualizer } from '@tanstack/react-virtual';
import { memo, type ReactNode, useEffect, useRef } from 'react';
import { gatesFor, samplesOf } from '../../core/session/document.ts';
import { counted } from '../../core/words.ts';
import { CommandButton } from '../commands/CommandButton.tsx';
import { countOf, shareOf, useCounts } from '../engine/use-counts.ts';
import { frameFor } from '../gating/gate-actions.ts';
import { layersOf } from '../gating/layers.ts';
import { MainPlot } from '../gating/MainPlot.tsx';
import { ModelledControls } from '../gating/ModelledControls.tsx';
import { marginsOf } from '../plot/frame.ts';
import { GateMarks, gatesOn } from '../plot/GateMarks.tsx';
import { useInk } from '../plot/ink.ts';
import { Plot } from '../plot/Plot.tsx';
import { SampleCautionMark } from '../shared/Cautions.tsx';
import { Empty } from '../shared/Empty.tsx';
import { formatCount, formatPercent, sentence } from '../shared/format.ts';
import { axesOf } from '../state/axes.ts';
import { isModelled, type Node, useFocus } from '../state/focus.ts';
import { useStore } from '../state/store.ts';
import { placeInQueue, queueOf, reasonsOf, showPending } from './queue.ts';

const ROW_HEIGHT = 46;

const Queue = memo(function Queue(): ReactNode {
  const document = useStore((state) => state.document);
  const { selected } = useFocus();
  const queue = queueOf(document);
  const scroller = useRef<HTMLDivElement>(null);
  const list = useVirtualizer({
    count: queue.length,
    getScrollElement: () => scroller.current,
    estimateSize: () => ROW_HEIGHT,
    overscan: 6,
  });
  const place = queue.findIndex(({ version }) => version === selected?.version);
  useEffect(() => void (place >= 0 && list.scrollToIndex(place)), [list, place]);
  return (
    <aside className="side left" aria-label="Learned gates">
      <header className="panel-head">
        <h2 className="heading spacer">
          {queue.filter(({ reasons }) => reasons.length > 0).length} doubtful of {queue.length}
        </h2>
        <span className="heading">Confidence</span>
      </header>
      <div className="scroll" ref={scroller} role="listbox" aria-label="Learned gates" tabIndex={0}>
        <div style={{ position: 'relative', height: list.getTotalSize() }}>
          {list.getVirtualItems().map(({ index, start }) => {
            const { version, confidence, reasons } = queue[index];
            return (
              <div
                key={version.id}
                className="row"
                role="option"
                aria-selected={index === place}
                style={{ position: 'absolute', top: start, height: ROW_HEIGHT }}
                onClick={() => showPending(queue[index])}
              >
                <div className="spacer" style={{ minWidth: 0 }}>
                  <div className="clip">
                    <b>{document.gates[version.gate].name}</b> · {document.samples[version.sample].name}
                  </div>
                  <div className={`clip ${reasons.length > 0 ? 'caution' : 'dim'}`}>
                    {sentence(reasons.join(', ') || 'nothing unusual')}
                  </div>
                </div>
                {reasons.length === 0 && <SampleCautionMark samples={[version.sample]} />}
                {reasons.length > 0 && <IconAlertTriangle size={14} className="caution" aria-hidden />}
                <span className="number">{confidence.toFixed(2)}</span>
              </div>
            );
          })}
        </div>
      </div>
    </aside>
  );
});

function ReferencePlot({ sample, size }: { sample: string; size: number }): ReactNode {
  const focus = useFocus();
  const view = useStore((state) => state.view);
  const document = useStore((state) => state.document);
  const frame = frameFor(focus, axesOf(focus, view.axes, focus.population), size, view.zoom);
  const population = focus.population?.id ?? null;
  const layers = layersOf(focus, { view, draft: undefined, document }, useInk(), focus.population, {
    sample,
  });
  return (
    <Plot frame={frame} label="The reference's plot" layers={layers}>
      <GateMarks
        frame={frame}
        gates={gatesOn(frame, gatesFor(document, sample), population)}
        counts={useCounts(sample).data}
        selected={focus.selected?.id}
        tailored={() => false}
      />
    </Plot>
  );
}

function Comparison({ node }: { node: Node }): ReactNode {
  const { sample, group } = useFocus();
  const document = useStore((state) => state.document);
  const draft = useStore((state) => state.draft);
  const { data: counts, loading } = useCounts(sample.id, draft);
  const { ref, width, height } = useElementSize();
  const references = samplesOf(document, group.id).filter((other) => other.reference && other !== sample);
  const like = references.find(({ name }) => name === node.version?.review?.like) ?? references[0];
  const { left, right, top, bottom } = marginsOf({ small: false });
  const size =
    6 * Math.ceil(Math.max(280, Math.min(width / 2 - left - right, height - top - bottom - 30) - 16) / 6);
  const reasons = reasonsOf(node.version);
  const state =
    reasons.length > 0
      ? sentence(`${reasons.join(', ')}.`)
      : node.tailored
        ? 'You have corrected it.'
        : node.version?.review?.accepted
          ? 'Accepted.'
          : 'Nothing unusual.';
  return (
    <>
      <div className="bar">
        <CommandButton id="accept" label="Accept (Space)" primary />
        <CommandButton id="next-pending" label="Next (N)" />
        <CommandButton id="reference" label="Use as a reference (M)" />
        <span className="spacer" />
        <ModelledControls node={node} />
        <span className="spacer" />
        <CommandButton id="auto-gate" label="Auto-gate again" />
      </div>
      <Group className="section" gap="sm" wrap="nowrap">
        <Text component="h1" fw={600} className="clip" flex="none" maw="50%">
          {node.path}
        </Text>
        <Text size="sm" className={reasons.length > 0 ? 'caution' : 'dim'} role="status">
          {state}
        </Text>
      </Group>
      <div className="comparison" ref={ref} aria-busy={loading}>
        {width > 0 && like && (
          <figure>
            <figcaption className="clip">
              <span className="dim">Reference</span> {like.name}
            </figcaption>
            <ReferencePlot sample={like.id} size={size} />
          </figure>
        )}
        {width > 0 && (
          <figure>
            <figcaption className="clip">
              {sample.name}{' '}
              <span className="dim">
                {isModelled(node)
                  ? `${formatCount(countOf(counts, node.id))} events, ${formatPercent(shareOf(counts, node))}`
                  : 'Drag the gate to correct it'}
              </span>
            </figcaption>
            <MainPlot size={size} counts={counts} />
          </figure>
        )}
      </div>
    </>
  );
}

export function ReviewScreen(): ReactNode {
  const { selected, group } = useFocus();
  const document = useStore((state) => state.document);
  const queue = queueOf(document);
  useEffect(
    () => void (placeInQueue() < 0 && queueOf(useStore.getState().document).slice(0, 1).forEach(showPending)),
    [],
  );
  const references = samplesOf(document, group.id).filter(({ reference }) => reference).length;
  if (queue.length === 0 && !selected?.tailored) {
    return (
      <main className="column">
        <Empty
          title="No gate is waiting for review"
          text={`Mark samples whose gates are right as references, and Auto-gate fits those gates to the rest. This group has ${counted(references, 'reference')}.`}
        >
          <Group gap="xs">
            <CommandButton id="show-gating" />
            <CommandButton id="auto-gate" primary />
          </Group>
        </Empty>
      </main>
    );
  }
  return (
    <div className="screen">
      <Queue />
      <main className="column">
        {selected ? (
          <Comparison node={selected} />
        ) : (
          <Empty title="Choose a gate from the list">
            <CommandButton id="next-pending" primary />
          </Empty>
        )}
      </main>
    </div>
  );
}
