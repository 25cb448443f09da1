import { NativeSelect, NumberInput } from '@mantine/core';
import { useState, type ReactNode } from 'react';
import type { InputOf } from '../../core/operations/run.ts';
import { FormDialog } from '../dialogs/FormDialog.tsx';
import type { Close } from '../dialogs/show-dialog.ts';
import { MethodSelect } from '../shared/MethodSelect.tsx';

export type SplitChoice = Pick<InputOf<'split'>, 'count' | 'channels' | 'method'>;

interface Props {
  name: string;
  /** The channels of the plot, and their markers. */
  plotted: { channels: string[]; title: string };
  close: Close<SplitChoice>;
}

export function SplitDialog({ name, plotted, close }: Props): ReactNode {
  const [count, setCount] = useState<number | string>(2);
  const [scope, setScope] = useState('all');
  const [method, setMethod] = useState<string>();
  return (
    <FormDialog
      title={`Split ${name}`}
      action="Split"
      disabled={count === ''}
      onSubmit={() =>
        close({ count: Number(count), method, channels: scope === 'all' ? undefined : plotted.channels })
      }
      onCancel={() => close(null)}
    >
      <NumberInput
        data-autofocus
        label="Parts"
        size="xs"
        min={2}
        max={12}
        allowDecimal={false}
        value={count}
        onChange={setCount}
      />
      <NativeSelect
        label="Look for gaps in"
        value={scope}
        data={[
          { value: 'all', label: 'All channels' },
          ...(plotted.channels.length > 0 ? [{ value: 'plot', label: plotted.title }] : []),
        ]}
        onChange={({ target }) => setScope(target.value)}
      />
      <MethodSelect job="split" value={method} onChange={setMethod} />
    </FormDialog>
  );
}
