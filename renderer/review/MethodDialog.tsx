import { NativeSelect, Text } from '@mantine/core';
import { type ReactNode, useState } from 'react';
import type { Input } from '../../core/api/requests.ts';
import { FormDialog } from '../dialogs/FormDialog.tsx';
import type { Close } from '../dialogs/show-dialog.ts';
import { MethodSelect } from '../shared/MethodSelect.tsx';

export type Learning = Omit<Input<'learnEvents'>, 'group'>;

export function MethodDialog({ hasGates, close }: { hasGates: boolean; close: Close<Learning> }): ReactNode {
  const [from, setFrom] = useState<Learning['from']>(hasGates ? 'gates' : 'labels');
  const [method, setMethod] = useState<string>();
  return (
    <FormDialog
      title="Auto-gate with another method"
      action="Auto-gate"
      onSubmit={() => close({ from, method })}
      onCancel={() => close(null)}
    >
      <Text size="sm" c="dimmed">
        It learns populations on many channels at once. They have no outline, and are added beside your own
        gates.
      </Text>
      <NativeSelect
        label="Learn from"
        value={from}
        data={[
          { value: 'gates', label: "The references' gates", disabled: !hasGates },
          { value: 'labels', label: "The references' label files" },
        ]}
        onChange={({ target }) => setFrom(target.value as Learning['from'])}
      />
      <MethodSelect job="gate" value={method} onChange={setMethod} />
    </FormDialog>
  );
}
