import { useElementSize } from '@mantine/hooks';
import { IconAlertTriangle, IconStarFilled, IconWand } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import { samplesOf, versionId } from '../../core/session/document.ts';
import type { SampleRecord, Version } from '../../core/session/records.ts';
import { useCounts } from '../engine/use-counts.ts';
import { gatesOn } from '../plot/GateMarks.tsx';
import { reasonsOf } from '../review/queue.ts';
import { SampleCautionMark } from '../shared/Cautions.tsx';
import { WhenSeen } from '../shared/WhenSeen.tsx';
import { axesOf } from '../state/axes.ts';
import { useFocus } from '../state/focus.ts';
import { setView, useStore } from '../state/store.ts';
import { frameFor } from './gate-actions.ts';
import { Thumbnail, THUMBNAIL_EXTRA } from './Thumbnail.tsx';

const MIN_CELL = 205;

function Cell({ sample: { id, name, reference }, size }: { sample: SampleRecord; size: number }): ReactNode {
  const focus = useFocus();
  const { axes, zoom } = useStore(({ view }) => view);
  const all = useStore(({ document }) => document.versions);
  const shown = gatesOn(
    frameFor(focus, axesOf(focus, axes, focus.population), size),
    focus.gates,
    focus.population?.id ?? null,
  );
  const versions = shown.map(({ gate }): Version | undefined => all[versionId(gate.id, id)]);
  const reasons = [...new Set(versions.flatMap(reasonsOf))];
  return (
    <Thumbnail
      sample={id}
      population={focus.population}
      axes={axesOf(focus, axes, focus.population)}
      size={size}
      zoom={zoom}
      counts={useCounts(id).data}
      current={id === focus.sample.id}
      caption={
        <>
          <span className="clip">{name}</span>
          <SampleCautionMark samples={[id]} />
          {reference && <IconStarFilled size={12} role="img" color="var(--accent)" title="Reference" />}
          {versions.some((version) => version?.review) && reasons.length === 0 && (
            <IconWand size={13} role="img" className="dim" title="Learned" />
          )}
          {reasons.length > 0 && (
            <IconAlertTriangle
              size={13}
              role="img"
              className="caution"
              title={`Doubtful: ${reasons.join(', ')}`}
            />
          )}
        </>
      }
      onClick={() => setView({ sample: id })}
      onDoubleClick={() => setView({ grid: false })}
    />
  );
}

/** The main plot, for every sample of the group. */
export function SampleGrid(): ReactNode {
  const { group, sample } = useFocus();
  const document = useStore((state) => state.document);
  const { ref, width } = useElementSize();
  const cell = Math.floor(width / Math.max(1, Math.floor(width / MIN_CELL)));
  const size = Math.min(270, cell - THUMBNAIL_EXTRA.width);
  return (
    <div
      className="scroll"
      style={{ padding: 10, scrollbarGutter: 'stable' }}
      role="region"
      aria-label="All samples"
      tabIndex={0}
    >
      <div ref={ref} style={{ display: 'flex', flexWrap: 'wrap' }}>
        {size > 0 &&
          samplesOf(document, group.id).map((each) => (
            <WhenSeen
              key={each.id}
              width={cell}
              height={size + THUMBNAIL_EXTRA.height + 6}
              reveal={each === sample}
            >
              <Cell sample={each} size={size} />
            </WhenSeen>
          ))}
      </div>
    </div>
  );
}
