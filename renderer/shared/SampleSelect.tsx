import { NativeSelect } from '@mantine/core';
import type { ReactNode } from 'react';
import { samplesOf } from '../../core/session/document.ts';
import { useFocus } from '../state/focus.ts';
import { setView, useStore } from '../state/store.ts';

/** The sample that is shown, among those of its group. */
export function SampleSelect(): ReactNode {
  const { sample, group } = useFocus();
  const document = useStore((state) => state.document);
  return (
    <NativeSelect
      aria-label="Sample that is shown"
      maw={220}
      value={sample.id}
      data={samplesOf(document, group.id).map(({ id, name }) => ({ value: id, label: name }))}
      onChange={({ target }) => setView({ sample: target.value })}
    />
  );
}
