import { NativeSelect, Group as Row, Text } from '@mantine/core';
import { useState, type ReactNode } from 'react';
import { isDye } from '../../core/cytometry/channel-role.ts';
import type { OutcomeOf } from '../../core/operations/run.ts';
import type { Group } from '../../core/session/records.ts';
import { FormDialog } from '../dialogs/FormDialog.tsx';
import type { Close } from '../dialogs/show-dialog.ts';
import { axisTitle, ownAxis } from '../state/axes.ts';

type Controls = OutcomeOf<'findControls'>['controls'];

export function ControlsDialog({
  group,
  guessed,
  close,
}: {
  group: Group;
  guessed: Controls;
  close: Close<Controls>;
}): ReactNode {
  const detectors = [
    ...new Set([
      ...group.channels.filter(isDye).map(({ name }) => name),
      ...guessed.flatMap(({ detector }) => detector ?? []),
    ]),
  ];
  const labels = [...detectors.map((name) => axisTitle(group, ownAxis(name))), 'Unstained', 'Leave out'];
  const unstained = detectors.length;
  const leftOut = detectors.length + 1;
  const [choices, setChoices] = useState(
    guessed.map(({ detector }) => (detector === null ? unstained : detectors.indexOf(detector))),
  );
  const isShared = (choice: number): boolean =>
    choice < unstained && choices.indexOf(choice) !== choices.lastIndexOf(choice);
  const controls = guessed.flatMap((control, index) =>
    choices[index] === leftOut ? [] : [{ ...control, detector: detectors[choices[index]] ?? null }],
  );

  return (
    <FormDialog
      title="Single-stain controls"
      size="lg"
      action="Compute the matrix"
      disabled={choices.some(isShared) || controls.length === 0}
      onSubmit={() => close(controls)}
      onCancel={() => close(null)}
    >
      <Text size="sm" c="dimmed">
        Check which detector each control stains.
      </Text>
      {guessed.map(({ path, name }, index) => (
        <Row key={path} wrap="nowrap">
          <span className="clip spacer">{name}</span>
          <NativeSelect
            w={280}
            aria-label={name}
            error={isShared(choices[index]) && 'Another control has this detector'}
            value={choices[index]}
            data={labels.map((label, value) => ({ label, value: String(value) }))}
            onChange={({ target }) => setChoices(choices.with(index, Number(target.value)))}
          />
        </Row>
      ))}
    </FormDialog>
  );
}
