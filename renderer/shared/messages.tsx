import { Button, Group, List, Modal } from '@mantine/core';
import { notifications } from '@mantine/notifications';
import type { ReactNode } from 'react';
import { Interrupted } from '../../core/api/client.ts';
import { messageOf, SluiceError } from '../../core/errors.ts';
import type { Failure } from '../../core/formats/find-samples.ts';
import type { OperationName, OutcomeOf } from '../../core/operations/run.ts';
import { commands } from '../commands/command.ts';
import { showDialog } from '../dialogs/show-dialog.ts';
import { focusOf } from '../state/focus.ts';
import { getState } from '../state/store.ts';
import { sentence } from './format.ts';

const closeButtonProps = { 'aria-label': 'Dismiss' };

/** A button beside a message. */
export interface Offer {
  label: string;
  run(): unknown;
}

/** It stays until it is dismissed, or its offer is taken. */
export function showOffer(
  message: string,
  offer?: Offer,
  look: { title?: string; color?: string } = {},
): void {
  function accept(): void {
    notifications.hide(message);
    void attempt(() => offer!.run());
  }
  notifications.show({
    ...look,
    id: message,
    message: (
      <>
        {message}
        {offer && (
          <Button display="block" mt="xs" variant="default" onClick={accept}>
            {offer.label}
          </Button>
        )}
      </>
    ),
    autoClose: false,
    closeButtonProps,
    style: { overflowWrap: 'anywhere' },
  });
}

export function showError(error: unknown): void {
  if (error instanceof Interrupted) return;
  const remedy = error instanceof SluiceError ? error.remedy : undefined;
  const command = [...commands.values()].find((each) => remedy && each.remedy === remedy);
  showOffer(
    sentence(messageOf(error)),
    command && { label: command.label, run: () => command.run(getState(), focusOf()!) },
    { title: 'That could not be done', color: 'red' },
  );
}

export function showDone(message: string): void {
  notifications.show({ message, closeButtonProps, style: { overflowWrap: 'anywhere' } });
}

export function showNotes(title: string, notes: readonly string[], offers: readonly Offer[] = []): void {
  if (notes.length === 0) return;
  void showDialog((close) => (
    <Modal opened onClose={() => close(null)} title={title} size="lg">
      <List size="sm" spacing={6} style={{ overflowWrap: 'anywhere' }}>
        {[...new Set(notes)].map((note) => (
          <List.Item key={note}>{sentence(note)}</List.Item>
        ))}
      </List>
      <Group justify="end" mt="md">
        {offers.map((offer) => (
          <Button
            key={offer.label}
            variant="default"
            onClick={() => {
              close(null);
              void attempt(() => offer.run());
            }}
          >
            {offer.label}
          </Button>
        ))}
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

/** What an operation left out, and then what it assumed. */
export function notesOf({ failures, notes }: Pick<OutcomeOf<OperationName>, 'failures' | 'notes'>): string[] {
  return [...failures.map(({ message }) => message), ...notes];
}

export function LeftOut({ failures }: { failures: Failure[] }): ReactNode {
  if (failures.length === 0) return null;
  const shown = failures.slice(0, 5).map(({ message }) => message);
  return (
    <div className="notice" style={{ margin: 12 }}>
      Samples left out: {failures.length}. {shown.join(' ')}
    </div>
  );
}
