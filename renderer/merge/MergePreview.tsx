import { Group, Loader, Stack } from '@mantine/core';
import { blur2 } from 'd3-array';
import { useMemo, useState, type ReactNode } from 'react';
import { isImputed } from '../../core/cytometry/imputed.ts';
import type { Preview } from '../../core/operations/merge/preview.ts';
import type { Link } from '../../core/operations/merge/quality.ts';
import type { InputOf } from '../../core/operations/run.ts';
import { useCancelOnLeaving, useOperation } from '../engine/use-answer.ts';
import { EventImage } from '../plot/EventLayer.tsx';
import { Plot } from '../plot/Plot.tsx';
import { frameOf } from '../plot/frame.ts';
import { useInk } from '../plot/ink.ts';
import { AxisSelects } from '../shared/AxisSelects.tsx';
import { Empty } from '../shared/Empty.tsx';
import { sentence } from '../shared/format.ts';
import { ownAxis } from '../state/axes.ts';
import { useFocus } from '../state/focus.ts';

/** A place is a byte, so this has a pixel for each. */
const SIZE = 256;

const BASES: Record<Link['basis'], string> = {
  shared: 'No tube has both, but the shared channels say much about how they go together.',
  table: 'No tube has both. How they go together rests on the table of cell types alone.',
  nothing:
    'No tube has both, and neither the shared channels nor the table link them. Do not read how they go together.',
};

function imageOf(x: Uint8Array, y: Uint8Array): Uint8Array {
  const counts = new Float32Array(SIZE * SIZE);
  x.forEach((across, event) => counts[(SIZE - 1 - y[event]) * SIZE + across]++);
  const density = blur2({ data: counts.slice(), width: SIZE }, 3).data as Float32Array;
  const peak = density.toSorted()[Math.floor(0.999 * density.length)] || 1;
  return Uint8Array.from(
    counts,
    (count, bin) => count && 1 + 254 * Math.min(1, Math.sqrt(Math.max(0, density[bin]) / peak)),
  );
}

function PairPlot({
  preview,
  way,
  pair,
  caption,
}: {
  preview: Preview;
  way: number;
  pair: number[];
  caption: string;
}): ReactNode {
  const { group } = useFocus();
  const { ramp } = useInk();
  const { channels, places } = preview;
  const [x, y] = pair.map((index) => ({ ...ownAxis(channels[index].name), scale: channels[index].scale }));
  const [across, up] = pair.map((index) => places[way][index]);
  const image = useMemo(() => imageOf(across, up), [across, up]);
  return (
    <figure>
      <figcaption>{caption}</figcaption>
      <Plot
        frame={frameOf({ ...group, channels }, x, y, SIZE)}
        label={caption}
        layers={[]}
        beneath={<EventImage image={image} columns={SIZE} ramp={ramp} distinct={false} />}
      />
    </figure>
  );
}

/** The pair on which the method matters most. */
function firstPair({ channels, quality: { links } }: Preview): number[] {
  const link = links.find(({ basis }) => basis === 'table') ?? links[0];
  return (
    link?.markers.map((title) => channels.findIndex(({ marker }) => marker === title)) ?? [
      0,
      channels.length - 1,
    ]
  );
}

function Pair({ preview, notes }: { preview: Preview; notes: string[] }): ReactNode {
  const [wanted, setWanted] = useState<string[]>([]);
  const { channels, quality, account } = preview;
  const titles = channels.map(({ name, label }) => label ?? name);
  const pair = firstPair(preview).map((first, side) =>
    titles.includes(wanted[side]) ? titles.indexOf(wanted[side]) : first,
  );
  const markers = pair.map((index) => channels[index].marker);
  const link = quality.links.find((each) => each.markers.every((marker) => markers.includes(marker)));
  const tested = quality.markers.filter(({ marker }) => markers.includes(marker));
  return (
    <>
      <PairPlot preview={preview} way={0} pair={pair} caption="This merge" />
      <PairPlot preview={preview} way={1} pair={pair} caption="Plain nearest neighbour" />
      <Stack
        className="scroll"
        gap={8}
        miw={230}
        p="8px 4px 8px 12px"
        tabIndex={0}
        role="region"
        aria-label="Quality of the merge"
      >
        <Group gap={6}>
          <AxisSelects
            titles={titles}
            value={pair}
            onChange={(next) => setWanted(next.map((index) => titles[index]))}
          />
        </Group>
        {link ? (
          <div className={link.basis === 'shared' ? undefined : 'notice'}>{BASES[link.basis]}</div>
        ) : (
          pair.some((index) => isImputed(channels[index])) && <div>One tube measured both.</div>
        )}
        {notes.map((note) => (
          <div key={note} className="notice">
            {note}
          </div>
        ))}
        {quality.figure !== null && (
          <dl className="facts">
            <dt>Quality of the merge</dt>
            <dd>
              <b>{quality.figure.toFixed(2)}</b>
            </dd>
            {tested.flatMap(({ marker, agreement, plain }) => [
              <dt key={marker}>{marker}</dt>,
              <dd key={`${marker} figure`}>
                {agreement.toFixed(2)} <span className="dim">(plain {plain.toFixed(2)})</span>
              </dd>,
            ])}
          </dl>
        )}
        <div className="dim">
          Quality is the correlation of hidden values with their estimates. It cannot tell whether the table
          is right. {account[0]}
        </div>
      </Stack>
    </>
  );
}

export function MergePreview({
  samples,
  options,
}: {
  samples: string[];
  options: InputOf<'previewMerge'>;
}): ReactNode {
  useCancelOnLeaving('previewMerge', JSON.stringify(options));
  const { data, error: fault, loading } = useOperation('previewMerge', { samples }, options, samples.join());
  const error = loading ? undefined : fault;
  return (
    <section className="merge-preview" aria-label="Preview" aria-busy={loading}>
      {data ? (
        <Pair preview={data} notes={data.notes} />
      ) : (
        <Empty title={error ? 'There is no preview' : 'Previewing…'} text={error && sentence(error)}>
          {!error && <Loader size="sm" />}
        </Empty>
      )}
    </section>
  );
}
