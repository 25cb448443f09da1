import { Group, Stack } from '@mantine/core';
import type { ReactNode } from 'react';
import type { RankModel } from '../../core/gating/models/ranks/model.ts';
import { pathOf } from '../../core/cytometry/gates/outline.ts';
import { clamp } from '../../core/math/vector.ts';
import type { Point } from '../plot/frame.ts';
import { useInk } from '../plot/ink.ts';

const SIDE = 104;
/** The ROC curve's axis runs over this many decades, since only low rates matter for rare cells. */
const DECADES = 5;

interface Props {
  title: string;
  /** The axes' names, and the label at the left end. */
  labels: [x: string, y: string, start: string];
  /** From 0 to 1. */
  points: Point[];
  /** The place of the point that the threshold stands at, or -1. */
  marked: number;
}

function Curve({ title, labels: [x, y, start], points, marked }: Props): ReactNode {
  const ink = useInk();
  const pixels = points.map(([across, up]): Point => [across * SIDE, (1 - up) * SIDE]);
  return (
    <svg
      role="img"
      aria-label={title}
      width={SIDE + 28}
      height={SIDE + 48}
      viewBox={`-22 -20 ${SIDE + 28} ${SIDE + 48}`}
      fontSize={10.5}
      fill={ink.text}
    >
      <text y={-7} fontWeight={600}>
        {title}
      </text>
      <rect width={SIDE} height={SIDE} fill={ink.paper} stroke={ink.rule} />
      <path d={pathOf(pixels, false)} fill="none" stroke={ink.accent} strokeWidth={1.6} />
      {marked >= 0 && <circle cx={pixels[marked][0]} cy={pixels[marked][1]} r={3.5} fill={ink.heat.at(-2)} />}
      <text y={SIDE + 12}>{start}</text>
      <g textAnchor="end">
        <text x={SIDE} y={SIDE + 12}>
          1
        </text>
        <text x={-4} y={8}>
          1
        </text>
        <text x={-4} y={SIDE}>
          0
        </text>
      </g>
      <g textAnchor="middle">
        <text x={SIDE / 2} y={SIDE + 25}>
          {x}
        </text>
        <text transform={`translate(-10 ${SIDE / 2}) rotate(-90)`}>{y}</text>
      </g>
    </svg>
  );
}

export function Curves({
  trial: { steps, auc, averagePrecision },
  rate,
}: {
  trial: NonNullable<RankModel['trial']>;
  rate: number;
}): ReactNode {
  const marked = steps.findLastIndex(({ cut }) => cut >= -Math.log10(rate));
  return (
    <Stack className="section" gap={6}>
      <h2 className="heading">On references that were left out</h2>
      <Group gap={4}>
        <Curve
          title={`ROC, area ${auc.toFixed(3)}`}
          labels={['False positives (log)', 'Found', `1e−${DECADES}`]}
          points={steps.map(({ falseRate, recall }) => [
            clamp(1 + Math.log10(falseRate) / DECADES, 0, 1),
            recall,
          ])}
          marked={marked}
        />
        <Curve
          title={`Precision, mean ${averagePrecision.toFixed(2)}`}
          labels={['Found (recall)', 'Precision', '0']}
          points={steps.map(({ recall, precision }) => [recall, precision])}
          marked={marked}
        />
      </Group>
    </Stack>
  );
}
