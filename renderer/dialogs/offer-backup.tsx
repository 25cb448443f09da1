import { Text } from '@mantine/core';
import type { Backup } from '../../core/errors.ts';
import { FormDialog } from './FormDialog.tsx';
import { showDialog } from './show-dialog.ts';

/** Resolves to whether the user wants to go on from the backup of a damaged session. */
export async function offerBackup({ session, time }: Backup): Promise<boolean> {
  const when = new Date(time).toLocaleString(undefined, { dateStyle: 'long', timeStyle: 'short' });
  const answer = await showDialog<true>((close) => (
    <FormDialog
      title="This session is damaged"
      action="Open a copy of the backup"
      onSubmit={() => close(true)}
      onCancel={() => close(null)}
    >
      <Text size="sm" c="dimmed" style={{ overflowWrap: 'anywhere' }}>
        {session}
      </Text>
      <Text size="sm">Its counts could be wrong, so Sluice has not opened it, and has left it as it is.</Text>
      <Text size="sm">
        The last good backup has your work up to <b>{when}</b>. Any later edit or signature will need doing
        again.
      </Text>
    </FormDialog>
  ));
  return answer === true;
}
