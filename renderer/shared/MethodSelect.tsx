import { NativeSelect } from '@mantine/core';
import type { ReactNode } from 'react';
import { useAnswer } from '../engine/use-answer.ts';

interface Props {
  job: string;
  /** For a ranker. */
  question?: string;
  /** Without one, the job's default. */
  value: string | undefined;
  onChange(method: string): void;
}

export function MethodSelect({ job, question, value, onChange }: Props): ReactNode {
  const { data: methods = [] } = useAnswer('methods', { job, question });
  const [short, rest] = [true, false].map((wanted) =>
    methods
      .filter(({ shortlisted }) => shortlisted === wanted)
      .map(({ id, name }) => ({ value: id, label: name })),
  );
  return (
    <NativeSelect
      label="Method"
      value={value ?? methods[0]?.id ?? ''}
      data={[...short, ...(rest.length > 0 ? [{ group: 'All methods', items: rest }] : [])]}
      onChange={({ target }) => onChange(target.value)}
    />
  );
}
