import { useElementSize } from '@mantine/hooks';
import type { ReactNode } from 'react';
import { samplesOf } from '../../core/session/document.ts';
import type { SampleRecord } from '../../core/session/records.ts';
import { useCounts } from '../engine/use-counts.ts';
import { WhenSeen } from '../shared/WhenSeen.tsx';
import { axesOf } from '../state/axes.ts';
import { useFocus } from '../state/focus.ts';
import { setView, useStore } from '../state/store.ts';
import { Thumbnail, THUMBNAIL_EXTRA } from './Thumbnail.tsx';

const MIN_CELL = 205;

function Cell({ sample: { id, name }, size }: { sample: SampleRecord; size: number }): ReactNode {
  const focus = useFocus();
  const { axes, zoom } = useStore(({ view }) => view);
  return (
    <Thumbnail
      sample={id}
      population={focus.population}
      axes={axesOf(focus, axes, focus.population)}
      size={size}
      zoom={zoom}
      counts={useCounts(id).data}
      current={id === focus.sample.id}
      caption={<span className="clip">{name}</span>}
      onClick={() => setView({ sample: id })}
      onDoubleClick={() => setView({ grid: false })}
    />
  );
}

/** The main plot, for every sample of the group. */
export function SampleGrid(): ReactNode {
  const [{ group, sample }, document] = [useFocus(), useStore((state) => state.document)];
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
