import { useElementSize } from '@mantine/hooks';
import { extent, ticks } from 'd3-array';
import { useId, useState, type PointerEvent, type ReactNode } from 'react';
import { transformOf } from '../../core/cytometry/scales/transform.ts';
import type { Stretch } from '../../core/gating/acquisition/assess.ts';
import { clamp } from '../../core/math/vector.ts';
import type { SampleQuality } from '../../core/operations/quality/operation.ts';
import type { Group } from '../../core/session/records.ts';
import { useInk } from '../plot/ink.ts';
import { formatValue } from '../shared/format.ts';
import { channelOf, markerOf, ownAxis } from '../state/axes.ts';

type Shown = SampleQuality;

const LEFT = 118;
const RIGHT = 18;
const TOP = 8;
const BOTTOM = 44;
const [LEAST_LANE, MOST_LANE] = [30, 90];
/** A lane spans at least this share of its channel's scale, or noise would look like a clog. */
const LEAST_SPAN = 0.12;
const SLIP = 4;

interface Lane {
  title: string;
  /** From 0 to 1, or NaN. */
  heights: number[];
}

function lanesOf({ rates, traces }: Shown, group: Group): Lane[] {
  const fastest = Math.max(0, ...(rates ?? []).filter(Number.isFinite)) || 1;
  const levels = traces.map(({ channel, levels: own }): Lane => {
    const scale = channelOf(group, ownAxis(channel))?.scale;
    const places = scale ? own.map(transformOf(scale).toAxis).map((place) => clamp(place, 0, 1)) : own;
    const [low = 0, high = 0] = extent(places);
    const span = Math.max(high - low, LEAST_SPAN);
    return {
      title: markerOf(group, ownAxis(channel)),
      heights: places.map((place) => 0.5 + (place - (low + high) / 2) / span),
    };
  });
  return [
    ...(rates ? [{ title: 'Event rate', heights: rates.map((rate) => rate / fastest) }] : []),
    ...levels,
  ];
}

/** Times as they are shown: in seconds, where the file says how long a unit is. */
export function clockOf({ time, secondsPerUnit }: Shown): { factor: number; title: string; unit: string } {
  if (time === null) return { factor: 1, title: 'Event number', unit: '' };
  return secondsPerUnit === null
    ? { factor: 1, title: `${time}, in the file's units`, unit: '' }
    : { factor: secondsPerUnit, title: 'Time in seconds', unit: ' s' };
}

interface Props {
  quality: Shown;
  group: Group;
  /** Without it, the plot cannot be dragged on. */
  onDrag?(stretch: Stretch): void;
}

/** The event rate and each channel's level along the run. */
export function TimePlot({ quality, group, onDrag }: Props): ReactNode {
  const { ref, width: room, height: tall } = useElementSize();
  const ink = useInk();
  const hatch = useId();
  const [drag, setDrag] = useState<[number, number] | null>(null);
  const lanes = lanesOf(quality, group);
  const { edges, suspects, leftOut } = quality;
  const { factor, title } = clockOf(quality);
  const lane = clamp((tall - TOP - BOTTOM - 4) / lanes.length, LEAST_LANE, MOST_LANE);
  const width = Math.max(100, room - LEFT - RIGHT);
  const height = lane * lanes.length;
  const start = edges[0];
  const end = edges.at(-1)!;
  const xOf = (time: number): number => width * clamp((time - start) / (end - start), 0, 1);
  const pointerOf = ({ currentTarget, clientX }: PointerEvent): number =>
    clamp(clientX - currentTarget.getBoundingClientRect().left - LEFT, 0, width);
  const band = ({ from, to }: Stretch): { x: number; width: number; height: number } => ({
    x: xOf(from),
    width: Math.max(1.5, xOf(to) - xOf(from)),
    height,
  });
  const lineOf = (heights: number[]): string =>
    heights
      .map((own, bin) => {
        if (Number.isNaN(own)) return '';
        const y = (lane * (0.9 - 0.8 * own)).toFixed(1);
        return `${Number.isNaN(heights[bin - 1] ?? NaN) ? 'M' : 'L'}${xOf(edges[bin]).toFixed(1)} ${y}H${xOf(edges[bin + 1]).toFixed(1)}`;
      })
      .join('');

  function release(): void {
    setDrag(null);
    if (!drag || Math.abs(drag[1] - drag[0]) < SLIP) return;
    const [from, to] = drag.toSorted((a, b) => a - b).map((x) => start + ((end - start) * x) / width);
    onDrag?.({ from, to });
  }
  return (
    <div className="scroll" ref={ref} role="region" aria-label="The run" tabIndex={0}>
      <svg
        role="img"
        aria-label="Event rate and channels along time"
        className="time-plot"
        data-editable={onDrag !== undefined}
        width={width + LEFT + RIGHT}
        height={height + TOP + BOTTOM}
        viewBox={`${-LEFT} ${-TOP} ${width + LEFT + RIGHT} ${height + TOP + BOTTOM}`}
        fontSize={12}
        fill={ink.text}
        onPointerDown={(event) => {
          if (!onDrag || event.button !== 0) return;
          event.currentTarget.setPointerCapture(event.pointerId);
          setDrag([pointerOf(event), pointerOf(event)]);
        }}
        onPointerMove={(event) => drag && setDrag([drag[0], pointerOf(event)])}
        onPointerUp={release}
        onPointerCancel={() => setDrag(null)}
      >
        <pattern id={hatch} width={7} height={7} patternUnits="userSpaceOnUse" patternTransform="rotate(45)">
          <rect width={1.5} height={7} fill={ink.rule} />
        </pattern>
        {suspects.map((suspect) => (
          <rect key={suspect.from} data-suspect {...band(suspect)} fill="#f08a24" opacity={0.28} />
        ))}
        {leftOut?.map((stretch) => (
          <rect
            key={stretch.from}
            data-left-out
            {...band(stretch)}
            fill={`url(#${hatch})`}
            stroke={ink.rule}
          />
        ))}
        {lanes.map(({ title: name, heights }, index) => (
          <g key={index} transform={`translate(0 ${index * lane})`}>
            <rect width={width} height={lane} fill="none" stroke={ink.faint} />
            <text x={-8} y={lane / 2 + 4} textAnchor="end">
              {name.length > 17 ? `${name.slice(0, 16)}…` : name}
            </text>
            <path d={lineOf(heights)} fill="none" stroke={ink.accent} strokeWidth={1.2} />
          </g>
        ))}
        {drag && (
          <rect
            x={Math.min(...drag)}
            width={Math.abs(drag[1] - drag[0])}
            height={height}
            fill={ink.accent}
            opacity={0.2}
          />
        )}
        <g textAnchor="middle" transform={`translate(0 ${height})`}>
          {ticks(start * factor, end * factor, width / 100).map((tick) => (
            <g key={tick} transform={`translate(${xOf(tick / factor)} 0)`}>
              <line y2={5} stroke={ink.rule} />
              <text y={18}>{formatValue(tick)}</text>
            </g>
          ))}
          <text x={width / 2} y={37} fontWeight={600}>
            {title}
          </text>
        </g>
      </svg>
    </div>
  );
}
