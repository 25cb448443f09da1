import { Progress } from '@mantine/core';
import type { ReactNode } from 'react';

interface Props {
  label: string;
  done: number;
  /** 0 while the job's length is unknown. */
  total: number;
  width: number;
}

export function JobBar({ label, done, total, width }: Props): ReactNode {
  return (
    <Progress
      w={width}
      flex="none"
      value={total > 0 ? (100 * done) / total : 100}
      animated={total === 0}
      aria-label={label}
    />
  );
}
