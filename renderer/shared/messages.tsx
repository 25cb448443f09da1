import { Button, Group, List, Modal } from '@mantine/core';
import { notifications } from '@mantine/notifications';
import { Interrupted } from '../../core/api/client.ts';
import { messageOf } from '../../core/errors.ts';
import { showDialog } from '../dialogs/show-dialog.ts';
import { sentence } from './format.ts';

const closeButtonProps = { 'aria-label': 'Dismiss' };

/** It stays until it is dismissed. */
export function showError(error: unknown): void {
  if (error instanceof Interrupted) return;
  const message = sentence(messageOf(error));
  notifications.show({
    id: message,
    title: 'That could not be done',
    message,
    color: 'red',
    autoClose: false,
    closeButtonProps,
    style: { overflowWrap: 'anywhere' },
  });
}

export function showDone(message: string): void {
  notifications.show({ message, closeButtonProps, style: { overflowWrap: 'anywhere' } });
}

export function showNotes(title: string, notes: readonly string[]): void {
  if (notes.length === 0) return;
  void showDialog((close) => (
    <Modal opened onClose={() => close(null)} title={title} size="lg">
      <List size="sm" spacing={6} style={{ overflowWrap: 'anywhere' }}>
        {[...new Set(notes)].map((note) => (
          <List.Item key={note}>{sentence(note)}</List.Item>
        ))}
      </List>
      <Group justify="end" mt="md">
        <Button data-autofocus onClick={() => close(null)}>
          OK
        </Button>
      </Group>
    </Modal>
  ));
}

/** Runs a user's action, and tells them if it fails. */
export function attempt(action: () => unknown): Promise<unknown> {
  return new Promise((resolve) => resolve(action())).catch(showError);
}
