import { memo, type ReactNode } from 'react';
import { ticksOf } from '../../core/cytometry/scales/ticks.ts';
import { axisTitle, markerOf } from '../state/axes.ts';
import { type Frame, marginsOf, rulerOf } from './frame.ts';
import type { Ink } from './ink.ts';

const SUPERSCRIPTS = '⁰¹²³⁴⁵⁶⁷⁸⁹';

/** Fonts draw superscript characters too small to read. */
function Label({ text }: { text: string }): ReactNode {
  const [, base, exponent] = /^(.*?)([⁻⁰¹²³⁴-⁹]*)$/.exec(text)!;
  const digits = exponent.replaceAll(/./g, (mark) =>
    mark === '⁻' ? '−' : String(SUPERSCRIPTS.indexOf(mark)),
  );
  return (
    <>
      {base}
      {digits && (
        <tspan dy="-0.45em" fontSize="0.78em">
          {digits}
        </tspan>
      )}
    </>
  );
}

function Side({ frame, side, ink }: { frame: Frame; side: 0 | 1; ink: Ink }): ReactNode {
  const { x, y, zoom, width, height, small, group } = frame;
  const [axis, start, length] = side === 0 ? [x, zoom.x, width] : [y, zoom.y, height];
  const { toPixel } = rulerOf(frame, side);
  const ticks = axis
    ? ticksOf(axis.scale, [start, start + zoom.span], Math.min(9, length / (side === 0 ? 44 : 34))).filter(
        ({ major }) => major || !small,
      )
    : [];
  const marks = ticks.map(({ position, major }) => {
    const at = Math.round(toPixel(position)) + 0.5;
    const size = major ? (small ? 3 : 6) : 3;
    return side === 0 ? `M${at} ${height}v${size}` : `M0 ${at}h${-size}`;
  });
  const margins = marginsOf(frame);
  const title = axis ? (small ? markerOf : axisTitle)(group, axis) : 'Events';
  const room = Math.floor(length / 6);
  return (
    <>
      <path d={marks.join('')} stroke={ink.rule} fill="none" />
      <g fontSize={small ? 9.5 : 12} textAnchor={side === 0 ? 'middle' : 'end'}>
        {ticks
          .filter(({ label }) => label)
          .map(({ position, label }) => (
            <text
              key={position}
              x={side === 0 ? toPixel(position) : small ? -5 : -9}
              y={side === 0 ? height + (small ? 15 : 22) : toPixel(position) + 4}
            >
              <Label text={label} />
            </text>
          ))}
      </g>
      <text
        className="axis-title"
        textAnchor="middle"
        fontSize={small ? 11 : 13}
        fontWeight={550}
        transform={
          side === 0
            ? `translate(${width / 2} ${height + margins.bottom - (small ? 6 : 12)})`
            : `translate(${(small ? 11 : 18) - margins.left} ${height / 2}) rotate(-90)`
        }
      >
        {title.length > room ? `${title.slice(0, room - 1)}…` : title}
      </text>
    </>
  );
}

function AxesOf({ frame, ink }: { frame: Frame; ink: Ink }): ReactNode {
  return (
    <g fill={ink.text}>
      <rect
        x={-0.5}
        y={-0.5}
        width={frame.width + 1}
        height={frame.height + 1}
        fill="none"
        stroke={ink.rule}
      />
      <Side frame={frame} side={0} ink={ink} />
      <Side frame={frame} side={1} ink={ink} />
    </g>
  );
}

const looksOf = ({ group: _group, ...rest }: Frame): string => JSON.stringify(rest);

/** A drag redraws the plots many times a second, and their axes not at all. */
export const Axes = memo(
  AxesOf,
  (a, b) => a.ink === b.ink && a.frame.group === b.frame.group && looksOf(a.frame) === looksOf(b.frame),
);
