import { Button, Group } from '@mantine/core';
import type { ReactNode } from 'react';
import { withSavedFile } from '../commands/file-commands.ts';
import { showTable } from '../dialogs/show-table.tsx';
import { call } from '../engine/connection.ts';
import { useAnswer } from '../engine/use-answer.ts';
import { formatTime } from '../shared/format.ts';
import { attempt } from '../shared/messages.tsx';

function Verdict(): ReactNode {
  const { data, error } = useAnswer('verifyAudit', {});
  const fault = error ?? data?.fault;
  const save = (): Promise<void> =>
    withSavedFile('Export the audit trail', 'audit trail.csv', (path) => call('exportAudit', { path }));
  return (
    <Group mt="xs" wrap="nowrap" justify="space-between">
      <div role="status" className={fault ? 'notice' : 'dim'} style={{ overflowWrap: 'anywhere' }}>
        {fault
          ? `The trail is broken: ${fault}`
          : data
            ? `Its chain of hashes holds, and ends in ${data.head}`
            : 'Verifying…'}
      </div>
      <Button variant="default" flex="none" onClick={() => attempt(save)}>
        Export…
      </Button>
    </Group>
  );
}

export async function showAudit(): Promise<unknown> {
  const rows = (await call('audit', {})).map(({ entry, time, user, action }) => [
    String(entry),
    formatTime(time),
    user,
    action,
  ]);
  return showTable({
    title: 'Audit trail',
    header: ['Entry', 'When', 'Who', 'What'],
    rows,
    footer: <Verdict />,
  });
}
