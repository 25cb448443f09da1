import { extent, range } from 'd3-array';
import type { ReactNode } from 'react';
import { placeOfWell, plateFor } from '../../core/cytometry/wells.ts';
import { rampColour, useInk } from '../plot/ink.ts';
import { RampKey } from '../plot/RampKey.tsx';
import { Empty } from '../shared/Empty.tsx';
import type { ChartProps } from './GroupPlot.tsx';

const PLATE_WIDTH = 816;
const RIM = 26;

export function PlateMap({
  title,
  figures,
  format,
  onOpen,
  wellOf,
}: ChartProps & { wellOf(sample: string): string | null }): ReactNode {
  const ink = useInk();
  const wells = Map.groupBy(figures, ({ sample }) => wellOf(sample));
  const placed = [...wells].flatMap(([well, own]) => (well ? { well, own } : []));
  const strays = wells.get(null)?.length ?? 0;
  if (placed.length === 0)
    return (
      <Empty
        title="No sample has a well"
        text="Sluice looks for a keyword or a detail named Well, and for a word such as B07 in the name."
      />
    );
  const { rows, columns } = plateFor(placed.map(({ well }) => well));
  const step = PLATE_WIDTH / columns;
  const [low = 0, high = 0] = extent(
    placed.flatMap(({ own }) => own),
    ({ value }) => value,
  );
  const at = (place: number): number => RIM + step * (place + 0.5);
  const shared = placed.filter(({ own }) => own.length > 1).length;
  return (
    <>
      <div className="stage">
        <svg
          role="img"
          aria-label={`${title}, by well`}
          width={PLATE_WIDTH + RIM}
          height={step * rows + RIM}
          fontSize={12}
          fill={ink.text}
          textAnchor="middle"
        >
          {range(columns).map((column) => (
            <text key={column} x={at(column)} y={16}>
              {column + 1}
            </text>
          ))}
          {range(rows).map((row) => (
            <g key={row}>
              <text x={10} y={at(row) + 4}>
                {String.fromCodePoint(65 + row)}
              </text>
              {range(columns).map((column) => (
                <circle
                  key={column}
                  cx={at(column)}
                  cy={at(row)}
                  r={0.45 * step}
                  fill="none"
                  stroke={ink.faint}
                />
              ))}
            </g>
          ))}
          {placed.map(({ well, own }) => {
            const { row, column } = placeOfWell(well);
            const level = (own[0].value - low) / (high - low || 1);
            return (
              <g
                key={well}
                data-well={well}
                transform={`translate(${at(column)} ${at(row)})`}
                cursor="pointer"
                onClick={() => onOpen(own[0].sample)}
              >
                <title>{own.map(({ name, value }) => `${name}: ${format(value)}`).join('\n')}</title>
                <circle r={0.45 * step} fill={own.length > 1 ? ink.faint : rampColour(ink.ramp, level)} />
                <text y={4} fill={own.length > 1 ? ink.text : level > 0.35 ? '#000' : '#fff'}>
                  {own.length > 1 ? `×${own.length}` : columns === 12 && format(own[0].value)}
                </text>
              </g>
            );
          })}
        </svg>
      </div>
      <footer className="footnote">
        <span>
          {title}.{strays > 0 && ` Samples without a well: ${strays}.`}
          {shared > 0 && ' A grey well has several samples. Move each plate to a group of its own.'}
        </span>
        <RampKey low={format(low)} high={format(high)} />
      </footer>
    </>
  );
}
