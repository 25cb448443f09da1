import { useElementSize } from '@mantine/hooks';
import type { ReactNode } from 'react';
import { marginsOf } from './frame.ts';

const MIN_PLOT = 280;

/** Fills its column, and draws a plot of the largest size that fits. */
export function SquareStage({ children }: { children(size: number): ReactNode }): ReactNode {
  const { ref, width, height } = useElementSize();
  const { left, right, top, bottom } = marginsOf({ small: false });
  // A multiple of six holds a whole number of dots at the usual screen densities.
  const size =
    6 * Math.ceil(Math.max(MIN_PLOT, Math.min(width - left - right, height - top - bottom) - 14) / 6);
  return (
    <div className="stage" ref={ref}>
      {width > 0 && children(size)}
    </div>
  );
}
