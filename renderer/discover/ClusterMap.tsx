import { Button, Loader, NativeSelect } from '@mantine/core';
import { useEffect, useLayoutEffect, useRef, useState, type ReactNode } from 'react';
import { messageOf } from '../../core/errors.ts';
import type { OutcomeOf } from '../../core/operations/run.ts';
import { grouped } from '../../core/words.ts';
import { operate } from '../engine/connection.ts';
import { useCancelOnLeaving } from '../engine/use-answer.ts';
import { RampKey } from '../plot/RampKey.tsx';
import { SquareStage } from '../plot/SquareStage.tsx';
import { rampColour, useInk } from '../plot/ink.ts';
import { Empty } from '../shared/Empty.tsx';
import { sentence } from '../shared/format.ts';
import type { PictureProps } from './ClusterPlot.tsx';
import { titlesOf } from './titles.ts';

type Embedding = OutcomeOf<'embed'>;

const DOT = 3;
const RIM = 12;

/** A map takes seconds, so the last one is kept for a return to this screen. */
let last: { model: string; map: Embedding } | null = null;

function Dots({
  map,
  size,
  colourOf,
}: {
  map: Embedding;
  size: number;
  colourOf(event: number): string;
}): ReactNode {
  const canvas = useRef<HTMLCanvasElement>(null);
  const pixels = Math.round(size * devicePixelRatio);
  useLayoutEffect(() => {
    const context = canvas.current!.getContext('2d')!;
    context.reset();
    context.scale(pixels / size, pixels / size);
    map.places.forEach(([x, y], event) => {
      context.fillStyle = colourOf(event);
      context.beginPath();
      context.arc(RIM + x * (size - 2 * RIM), RIM + (1 - y) * (size - 2 * RIM), DOT / 2, 0, 2 * Math.PI);
      context.fill();
    });
  });
  return (
    <canvas
      ref={canvas}
      role="img"
      aria-label="UMAP"
      width={pixels}
      height={pixels}
      style={{ width: size }}
    />
  );
}

export function ClusterMap({ discovery, model, clusters, ticked, children }: PictureProps): ReactNode {
  const ink = useInk();
  const [outcome, setOutcome] = useState<Embedding | string | null>(
    last?.model === discovery.model ? last.map : null,
  );
  const [marker, setMarker] = useState(-1);
  useCancelOnLeaving('embed');
  useEffect(() => {
    if (outcome !== null) return;
    operate('embed', { samples: discovery.samples }, {}).then(
      (map) => setOutcome((last = { model: discovery.model, map }).map),
      (error: unknown) => setOutcome(messageOf(error)),
    );
  }, [outcome, discovery.samples, discovery.model]);

  const colours = new Map(
    (ticked.length > 0 ? ticked : clusters).flatMap(({ components, colour }) =>
      components.map((each) => [each, colour]),
    ),
  );
  const colourOf = ({ components, levels }: Embedding, event: number): string =>
    marker < 0 ? (colours.get(components[event]) ?? ink.faint) : rampColour(ink.ramp, levels[event][marker]);
  const markers = titlesOf(model.channels).map((label, j) => ({ value: String(j), label }));
  return (
    <>
      <div className="bar">
        {children}
        <NativeSelect
          aria-label="Colour by"
          maw={180}
          data={[{ value: '-1', label: 'Colour by cluster' }, ...markers]}
          value={marker}
          onChange={({ target }) => setMarker(Number(target.value))}
        />
        <span className="spacer" />
        {marker >= 0 && <RampKey low="Dim" high="Bright" />}
      </div>
      {outcome === null ? (
        <Empty title="Making the map…">
          <Loader size="sm" />
        </Empty>
      ) : typeof outcome === 'string' ? (
        <Empty title="There is no map" text={sentence(outcome)}>
          <Button onClick={() => setOutcome(null)}>Try again</Button>
        </Empty>
      ) : (
        <>
          <SquareStage>
            {(size) => <Dots map={outcome} size={size + 60} colourOf={(event) => colourOf(outcome, event)} />}
          </SquareStage>
          <footer className="footnote">
            {grouped(outcome.places.length)} events, with extra from rare clusters. Sizes and gaps are not to
            scale.
          </footer>
        </>
      )}
    </>
  );
}
