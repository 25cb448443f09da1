import { Group, NativeSelect, TextInput } from '@mantine/core';
import { type ReactNode, useState } from 'react';
import type { ShapeOf } from '../../core/cytometry/gates/gate.ts';
import { FormDialog } from '../dialogs/FormDialog.tsx';
import type { Close } from '../dialogs/show-dialog.ts';
import { useFocus } from '../state/focus.ts';

const USES = [
  { value: '', label: '–' },
  { value: 'in', label: 'Inside' },
  { value: 'out', label: 'Outside' },
];

export function BooleanDialog({
  close,
}: {
  close: Close<{ name: string; shape: ShapeOf<'boolean'> }>;
}): ReactNode {
  const { nodes, population, selected } = useFocus();
  const [operator, setOperator] = useState<'and' | 'or'>('and');
  const [uses, setUses] = useState<Record<string, string>>(selected ? { [selected.id]: 'in' } : {});
  const [name, setName] = useState('');
  const used = [...nodes.values()].filter(({ id }) => uses[id]);
  const suggestion = used
    .map((node) => (uses[node.id] === 'out' ? 'not ' : '') + node.name)
    .join(` ${operator} `)
    .slice(0, 200);
  const operands = used.map(({ id }) => ({ population: id, complement: uses[id] === 'out' }));

  return (
    <FormDialog
      title="Boolean gate"
      action="Add gate"
      disabled={used.length === 0}
      onSubmit={() =>
        close({ name: name.trim() || suggestion, shape: { kind: 'boolean', operator, operands } })
      }
      onCancel={() => close(null)}
    >
      <NativeSelect
        label={`From ${population?.name ?? 'all events'}, take the events that meet`}
        value={operator}
        data={[
          { value: 'and', label: 'all of these (AND)' },
          { value: 'or', label: 'any of these (OR)' },
        ]}
        onChange={({ target }) => setOperator(target.value as 'and' | 'or')}
      />
      <div className="scroll" style={{ flex: 'none', maxHeight: '42vh' }}>
        {[...nodes.values()].map((node) => (
          <Group key={node.id} gap="xs" mb={3} pl={12 * node.depth} wrap="nowrap">
            <span className="swatch" style={{ background: node.colour }} />
            <span className="clip spacer">{node.name}</span>
            <NativeSelect
              aria-label={node.path}
              data={USES}
              value={uses[node.id] ?? ''}
              onChange={({ target }) => setUses({ ...uses, [node.id]: target.value })}
            />
          </Group>
        ))}
      </div>
      <TextInput
        label="Name"
        placeholder={suggestion}
        value={name}
        onChange={({ target }) => setName(target.value)}
      />
    </FormDialog>
  );
}
