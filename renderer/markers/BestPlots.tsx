import { Group, Text, UnstyledButton } from '@mantine/core';
import type { ReactNode } from 'react';
import type { ProposedPlot } from '../../core/operations/markers/report.ts';
import { frameFor } from '../gating/gate-actions.ts';
import type { LayerSpec } from '../plot/EventLayer.tsx';
import { useInk } from '../plot/ink.ts';
import { Plot } from '../plot/Plot.tsx';
import { ownAxis } from '../state/axes.ts';
import { useFocus } from '../state/focus.ts';
import type { Axes } from '../state/store.ts';

const SIDE = 190;

/** How the population is drawn, over its parent. */
export interface Highlight {
  parent: string | null;
  layer: Pick<LayerSpec, 'population' | 'colour' | 'clusters'>;
}

interface Props {
  plots: ProposedPlot[];
  highlight: Highlight;
  onChoose(axes: Axes): void;
}

export function BestPlots({ plots, highlight, onChoose }: Props): ReactNode {
  const focus = useFocus();
  const ink = useInk();
  const dots = { sample: focus.sample.id, style: 'dots' as const };
  const layers = [
    { ...dots, population: highlight.parent, colour: ink.faint },
    { ...dots, ...highlight.layer },
  ];
  return (
    <Group gap="sm" wrap="nowrap" justify="center">
      {plots.map(({ axes: pair, purity, recovery }) => {
        const [x, y] = pair.map(({ channel }) => ownAxis(channel));
        const title = pair.map(({ name }) => name).join(' and ');
        return (
          <UnstyledButton
            key={title}
            className="proposed-plot"
            title="Open this plot"
            onClick={() => onChoose({ x, y })}
          >
            <Plot frame={frameFor(focus, { x, y }, SIDE)} label={title} layers={layers} />
            <Text size="xs" ta="center">
              Purity {Math.floor(100 * purity)}%, recovery {Math.floor(100 * recovery)}%
            </Text>
          </UnstyledButton>
        );
      })}
    </Group>
  );
}
