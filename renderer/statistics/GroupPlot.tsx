import { useElementSize } from '@mantine/hooks';
import { extent, median, nice, ticks } from 'd3-array';
import type { ReactNode } from 'react';
import { colourAt } from '../../core/session/palette.ts';
import { useInk } from '../plot/ink.ts';

interface Figure {
  sample: string;
  name: string;
  value: number;
}

export interface ChartProps {
  title: string;
  figures: Figure[];
  format(value: number): string;
  onOpen(sample: string): void;
}

const MARGIN = { left: 84, right: 20, top: 20, bottom: 56 };
const WIDEST_GROUP = 170;
/** Spreads the dots of a group evenly, and the same way each time. */
const GOLDEN = 0.618034;

/** A dot for each sample and a bar at each group's median. */
export function GroupPlot({
  title,
  figures,
  format,
  onOpen,
  groupOf,
}: ChartProps & { groupOf(sample: string): string }): ReactNode {
  const ink = useInk();
  const { ref, width, height } = useElementSize();
  const groups = [...Map.groupBy(figures, ({ sample }) => groupOf(sample))];
  const [least = 0, most = 1] = extent(figures, ({ value }) => value);
  const [low, high] = nice(Math.min(0, least), most > Math.min(0, least) ? most : least + 1, 6);
  const band = Math.max(44, Math.min(WIDEST_GROUP, (width - MARGIN.left - MARGIN.right) / groups.length));
  const tall = Math.min(520, height - MARGIN.top - MARGIN.bottom - 24);
  const y = (value: number): number => tall * (1 - (value - low) / (high - low));
  return (
    <div className="stage" ref={ref}>
      {tall > 0 && (
        <svg
          role="img"
          aria-label={title}
          width={band * groups.length + MARGIN.left + MARGIN.right}
          height={tall + MARGIN.top + MARGIN.bottom}
          fontSize={12}
          fill={ink.text}
        >
          <g transform={`translate(${MARGIN.left} ${MARGIN.top})`} textAnchor="middle">
            <text transform={`translate(-68 ${tall / 2}) rotate(-90)`} fontSize={13} fontWeight={550}>
              {title}
            </text>
            {ticks(low, high, 6).map((tick) => (
              <g key={tick} transform={`translate(0 ${y(tick)})`}>
                <path d={`M0 0H${band * groups.length}`} stroke={ink.faint} strokeOpacity={0.5} />
                <text x={-8} y={4} textAnchor="end">
                  {tick.toLocaleString('en', { maximumFractionDigits: 8 })}
                </text>
              </g>
            ))}
            {groups.map(([name, own], index) => {
              const middle = median(own, ({ value }) => value)!;
              return (
                <g key={name} transform={`translate(${band * (index + 0.5)} 0)`}>
                  {own.map(({ sample, name: label, value }, place) => (
                    <circle
                      key={sample}
                      cx={band * 0.44 * (((0.5 + place * GOLDEN) % 1) - 0.5)}
                      cy={y(value)}
                      r={4.5}
                      fill={colourAt(index)}
                      fillOpacity={0.8}
                      cursor="pointer"
                      onClick={() => onOpen(sample)}
                    >
                      <title>{`${label}: ${format(value)}`}</title>
                    </circle>
                  ))}
                  <path d={`M${-0.3 * band} ${y(middle)}h${0.6 * band}`} stroke={ink.text} strokeWidth={2} />
                  <text y={tall + 22} fontWeight={600}>
                    {name.length > band / 7 ? `${name.slice(0, band / 7 - 1)}…` : name}
                    <title>{name}</title>
                  </text>
                  <text y={tall + 39}>
                    {band > 110 ? `median ${format(middle)}, n = ${own.length}` : `n = ${own.length}`}
                  </text>
                </g>
              );
            })}
          </g>
        </svg>
      )}
    </div>
  );
}
