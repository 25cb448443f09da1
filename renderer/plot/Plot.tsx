import './plot.css';
import type { ComponentProps, ReactNode } from 'react';
import { FONT } from '../app/theme.ts';
import { Axes } from './Axes.tsx';
import { EventLayer, type LayerSpec } from './EventLayer.tsx';
import { type Frame, marginsOf } from './frame.ts';
import { useInk } from './ink.ts';

interface Props extends ComponentProps<'svg'> {
  frame: Frame;
  label: string;
  layers: LayerSpec[];
  /** A picture that is not of a sample in the session. */
  beneath?: ReactNode;
}

/** The engine's pictures of events, beneath one SVG of axes and `children`. */
export function Plot({ frame, label, layers, beneath, children, ...rest }: Props): ReactNode {
  const ink = useInk();
  const { left, right, top, bottom } = marginsOf(frame);
  const width = frame.width + left + right;
  const height = frame.height + top + bottom;
  return (
    <div className="plot" style={{ width, height }}>
      <div className="events" style={{ left, top, width: frame.width, height: frame.height }}>
        {beneath && <div className="layer">{beneath}</div>}
        {layers.map((spec, index) => (
          <EventLayer key={index} frame={frame} spec={spec} ink={ink} />
        ))}
      </div>
      <svg
        role="img"
        aria-label={label}
        width={width}
        height={height}
        viewBox={`${-left} ${-top} ${width} ${height}`}
        fontFamily={FONT}
        {...rest}
      >
        <Axes frame={frame} ink={ink} />
        {children}
      </svg>
    </div>
  );
}
