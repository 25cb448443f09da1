import { Anchor, Group, Input, MultiSelect } from '@mantine/core';
import type { ReactNode } from 'react';
import { samplesOf } from '../../core/session/document.ts';
import { useFocus } from '../state/focus.ts';
import { useStore } from '../state/store.ts';

interface Props {
  label: string;
  value: string[];
  onChange(samples: string[]): void;
}

/** Any of the group's samples. */
export function SamplesSelect({ label, value, onChange }: Props): ReactNode {
  const samples = samplesOf(
    useStore((state) => state.document),
    useFocus().group.id,
  );
  const isAll = value.length === samples.length;
  return (
    <div>
      <Group justify="space-between">
        <Input.Label size="xs">{label}</Input.Label>
        <Anchor
          component="button"
          size="xs"
          c="var(--accent)"
          onClick={() => onChange(isAll ? [] : samples.map(({ id }) => id))}
        >
          {isAll ? 'Clear' : `All ${samples.length}`}
        </Anchor>
      </Group>
      <MultiSelect
        size="xs"
        aria-label={label}
        searchable
        limit={200}
        styles={{ input: { maxHeight: 132, overflowY: 'auto' } }}
        value={value}
        data={samples.map(({ id, name }) => ({ value: id, label: name }))}
        onChange={onChange}
      />
    </div>
  );
}
