import { Group, Text } from '@mantine/core';
import type { ReactNode } from 'react';
import type { ShapeOf } from '../../core/cytometry/gates/gate.ts';
import { CommandButton } from '../commands/CommandButton.tsx';
import { useAnswer } from '../engine/use-answer.ts';
import { EndsSlider } from '../shared/EndsSlider.tsx';
import type { Node } from '../state/focus.ts';
import { useStore } from '../state/store.ts';
import { previewShape, saveShape } from './gate-actions.ts';

/** For kernel transfer, odds of about 250 to 1 either way. */
const REACH = { min: -5, max: 5 };
/** For a ranking, false-positive rates from one in ten million to one in ten. */
const RANK_REACH = { min: -7, max: -1 };

function Rules({ shape: { model, classes } }: { shape: ShapeOf<'modelled'> }): ReactNode {
  const { data: rules = [] } = useAnswer('rules', { model, classes }, `${model} ${classes}`);
  return (
    rules.length > 0 && (
      <Text size="xs" title="The rules with the largest shares of its vote">
        {rules.map((rule) => (
          <span key={rule} style={{ display: 'block' }}>
            {rule}
          </span>
        ))}
      </Text>
    )
  );
}

/** How a population without an outline is corrected. It shows nothing for any other. */
export function ModelledControls({ node: { gate } }: { node: Node }): ReactNode {
  const draft = useStore((state) => state.draft?.gate);
  const shape = draft?.id === gate.id ? draft.shape : gate.shape;
  if (shape.kind !== 'modelled') return null;
  const loosened = (by: number): ShapeOf<'modelled'> => ({ ...shape, threshold: 0 - by });
  return (
    <>
      <Rules shape={shape} />
      <EndsSlider
        ends={['Strict', 'Loose']}
        {...(shape.classes.length === 0 && shape.threshold > 0 ? RANK_REACH : REACH)}
        step={0.1}
        marks={shape.classes.length > 0 ? [{ value: 0 }] : []}
        value={-shape.threshold}
        onChange={(by) => previewShape(gate.id, loosened(by))}
        onChangeEnd={(by) => void saveShape(gate.id, loosened(by))}
      />
      <Group gap={6}>
        <CommandButton id="tool-lasso-in" label="Lasso in" />
        <CommandButton id="tool-lasso-out" label="Lasso out" />
        {shape.corrections.length > 0 && <CommandButton id="clear-lassos" label="Clear lassos" />}
      </Group>
    </>
  );
}
