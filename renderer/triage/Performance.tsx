import { Stack } from '@mantine/core';
import type { ReactNode } from 'react';
import type { Summary } from '../../core/session/triage-record.ts';
import { performanceFigures, testInWords } from '../../core/operations/triage/tables.ts';

export function Performance({ summary }: { summary: Summary }): ReactNode {
  return (
    <Stack component="section" className="section" gap="xs" aria-label="How well it does">
      <h2 className="heading">How well it does</h2>
      <span className="dim">{testInWords(summary)} In brackets are 95% intervals.</span>
      <dl className="figures">
        {performanceFigures(summary).map(({ title, value, interval }) => (
          <div key={title}>
            <dt>{title}</dt>
            <dd>
              <b>{value}</b> <span className="dim">({interval})</span>
            </dd>
          </div>
        ))}
      </dl>
      {summary.bounds.length > 0 && <span>{summary.bounds.join(' ')}</span>}
    </Stack>
  );
}
