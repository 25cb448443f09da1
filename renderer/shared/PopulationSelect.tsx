import { NativeSelect } from '@mantine/core';
import type { ReactNode } from 'react';
import { useFocus } from '../state/focus.ts';

interface Props {
  label: string;
  /** What no population is called, if it can be chosen. */
  none?: string | null;
  value: string | null;
  onChange(population: string | null): void;
}

export function PopulationSelect({ label, none = 'All events', value, onChange }: Props): ReactNode {
  const options = [...useFocus().nodes.values()].map(({ id, name, depth }) => ({
    value: id,
    label: '\u00A0\u00A0'.repeat(depth) + name,
  }));
  return (
    <NativeSelect
      label={label}
      value={value ?? ''}
      data={[...(none === null ? [] : [{ value: '', label: none }]), ...options]}
      onChange={({ target }) => onChange(target.value || null)}
    />
  );
}
