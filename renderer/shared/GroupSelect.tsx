import { NativeSelect } from '@mantine/core';
import type { ReactNode } from 'react';
import { inOrder, samplesOf } from '../../core/session/document.ts';
import { useFocus } from '../state/focus.ts';
import { setView, useStore } from '../state/store.ts';

/** Shown only where there is a choice. */
export function GroupSelect(): ReactNode {
  const document = useStore((state) => state.document);
  const { group } = useFocus();
  const groups = inOrder(document.groups).filter(({ id }) => samplesOf(document, id).length > 0);
  if (groups.length < 2) return null;
  return (
    <NativeSelect
      aria-label="Group"
      value={group.id}
      data={groups.map(({ id, name }) => ({ value: id, label: name }))}
      onChange={({ target }) => setView({ sample: samplesOf(document, target.value)[0].id })}
    />
  );
}
