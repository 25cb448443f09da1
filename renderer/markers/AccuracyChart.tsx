import type { ReactNode } from 'react';
import type { CurvePoint } from '../../core/operations/markers/report.ts';
import { pathOf } from '../../core/cytometry/gates/outline.ts';
import type { Point } from '../plot/frame.ts';
import { useInk } from '../plot/ink.ts';

const [WIDTH, HEIGHT] = [330, 168];

/** `chosen` is how many markers were found to be enough. */
export function AccuracyChart({ curve, chosen }: { curve: CurvePoint[]; chosen: number }): ReactNode {
  const ink = useInk();
  const floor = curve.some(({ lowest }) => lowest < 0.5) ? 0 : 0.5;
  const ticks = floor === 0 ? [0, 0.25, 0.5, 0.75, 1] : [0.5, 0.6, 0.7, 0.8, 0.9, 1];
  const xOf = (kept: number): number => (WIDTH * (kept - 0.5)) / curve.length;
  const yOf = (share: number): number => (HEIGHT * (1 - share)) / (1 - floor);
  return (
    <svg
      role="img"
      aria-label={`Placed right, by markers kept: ${curve.map(({ kept, accuracy }) => `${kept}, ${Math.round(100 * accuracy)}%`).join('; ')}`}
      width={WIDTH + 48}
      height={HEIGHT + 48}
      viewBox={`-42 -10 ${WIDTH + 48} ${HEIGHT + 48}`}
      fontSize={11}
      fill={ink.text}
    >
      <rect width={WIDTH} height={HEIGHT} fill={ink.paper} stroke={ink.rule} />
      {ticks.map((share) => (
        <g key={share} transform={`translate(0 ${yOf(share)})`}>
          <line x2={WIDTH} stroke={ink.faint} strokeOpacity={0.5} />
          <text x={-6} y={4} textAnchor="end">
            {100 * share}%
          </text>
        </g>
      ))}
      <path
        d={pathOf(
          curve.map(({ kept, accuracy }): Point => [xOf(kept), yOf(accuracy)]),
          false,
        )}
        fill="none"
        stroke={ink.accent}
        strokeWidth={1.6}
      />
      {curve.map(({ kept, accuracy, lowest, highest }) => (
        <g key={kept} transform={`translate(${xOf(kept)} 0)`}>
          <title>{`${(100 * accuracy).toFixed(1)}% with ${kept}`}</title>
          <line y1={yOf(lowest)} y2={yOf(highest)} stroke={ink.accent} strokeOpacity={0.45} strokeWidth={2} />
          <circle cy={yOf(accuracy)} r={3} fill={ink.accent} />
          {kept === chosen && <circle cy={yOf(accuracy)} r={7} fill="none" stroke={ink.text} />}
          <text y={HEIGHT + 15} textAnchor="middle" fontWeight={kept === chosen ? 700 : 400}>
            {kept}
          </text>
        </g>
      ))}
      <text x={WIDTH / 2} y={HEIGHT + 32} textAnchor="middle">
        Markers kept
      </text>
    </svg>
  );
}
