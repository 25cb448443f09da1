import { Anchor } from '@mantine/core';
import { useState, type PointerEvent, type ReactNode } from 'react';
import type { Peaks } from '../../core/operations/merge/peaks.ts';
import type { MarkerView } from '../../core/operations/merge/preview.ts';
import { pathOf } from '../../core/cytometry/gates/outline.ts';
import { transformOf } from '../../core/cytometry/scales/transform.ts';
import { clamp } from '../../core/math/vector.ts';
import { useInk } from '../plot/ink.ts';
import { formatValue } from '../shared/format.ts';

export type GivenPeaks = [marker: string, peaks: Peaks][];

const WIDTH = 190;
const HEIGHT = 64;
const KNOB = 8;
const STEP = 0.01;

interface Props {
  marker: MarkerView;
  own: Peaks | undefined;
  onChange(peaks: Peaks | undefined): void;
}

function Histogram({ marker: { title, curve, scale, peaks: found }, own, onChange }: Props): ReactNode {
  const ink = useInk();
  const { toAxis, toIntensity } = transformOf(scale);
  const [dragged, setDragged] = useState<number[]>();
  const peaks = own ?? found;
  const places = dragged ?? peaks?.map((peak) => clamp(toAxis(peak), 0, 1)) ?? [0.05, 0.95];
  // The square root lets a small positive peak show beside a large negative one.
  const tallest = Math.sqrt(Math.max(1, ...curve.slice(2, -2)));
  const outline = curve.map((count, bin): [number, number] => [
    ((bin + 0.5) / curve.length) * WIDTH,
    HEIGHT * Math.max(0, 1 - (0.8 * Math.sqrt(count)) / tallest),
  ]);
  const moved = (side: number, place: number): number[] =>
    places.with(side, side === 0 ? clamp(place, 0, places[1] - STEP) : clamp(place, places[0] + STEP, 1));
  const placeAt = ({ currentTarget, clientX }: PointerEvent<SVGGElement>): number =>
    (clientX - currentTarget.ownerSVGElement!.getBoundingClientRect().left) / WIDTH;
  function commit(next: number[] | undefined): void {
    setDragged(undefined);
    if (next) onChange(next.map(toIntensity) as Peaks);
  }

  return (
    <figure>
      <figcaption>
        <b className="clip">{title}</b>
        {own ? (
          <Anchor
            component="button"
            size="xs"
            c="var(--accent)"
            aria-label={`Reset ${title}`}
            onClick={() => onChange(undefined)}
          >
            Reset
          </Anchor>
        ) : (
          !found && <span className="dim">one peak: not used</span>
        )}
      </figcaption>
      <svg width={WIDTH} height={HEIGHT} role="group" aria-label={title}>
        <path
          d={pathOf([[0, HEIGHT], ...outline, [WIDTH, HEIGHT]])}
          fill={ink.faint}
          fillOpacity={0.6}
          stroke={ink.rule}
        />
        {places.map((place, side) => (
          <g
            key={side}
            role="slider"
            tabIndex={0}
            aria-label={`${side ? 'Positive' : 'Negative'} peak of ${title}`}
            aria-valuenow={Math.round(100 * place)}
            aria-valuetext={formatValue(toIntensity(place))}
            transform={`translate(${place * WIDTH} 0)`}
            opacity={peaks || dragged ? 1 : 0.45}
            onPointerDown={({ currentTarget, pointerId }) => currentTarget.setPointerCapture(pointerId)}
            onPointerMove={(event) =>
              event.currentTarget.hasPointerCapture(event.pointerId) &&
              setDragged(moved(side, placeAt(event)))
            }
            onPointerUp={() => commit(dragged)}
            onKeyDown={({ key }) =>
              /^Arrow(Left|Right)$/.test(key) &&
              commit(moved(side, place + (key === 'ArrowLeft' ? -STEP : STEP)))
            }
          >
            <rect x={-KNOB} width={2 * KNOB} height={HEIGHT} fill="transparent" />
            <path d={`M0 ${KNOB}V${HEIGHT}`} stroke={ink.accent} strokeWidth={1.5} />
            <circle cy={KNOB} r={KNOB - 1} fill={ink.accent} />
            <path d={`M-4 ${KNOB}h8${side ? `M0 ${KNOB - 4}v8` : ''}`} stroke={ink.paper} strokeWidth={1.6} />
          </g>
        ))}
      </svg>
    </figure>
  );
}

export function PeakEditor({
  markers,
  given,
  onChange,
}: {
  markers: MarkerView[];
  given: GivenPeaks;
  onChange(peaks: GivenPeaks): void;
}): ReactNode {
  return (
    <>
      <p className="footnote">Drag − and + onto each marker's negative and positive cells.</p>
      <div className="peaks">
        {markers
          .filter(({ isControl }) => !isControl)
          .map((marker) => {
            const others = given.filter(([title]) => title !== marker.title);
            return (
              <Histogram
                key={marker.title}
                marker={marker}
                own={new Map(given).get(marker.title)}
                onChange={(peaks) => onChange(peaks ? [...others, [marker.title, peaks]] : others)}
              />
            );
          })}
      </div>
    </>
  );
}
