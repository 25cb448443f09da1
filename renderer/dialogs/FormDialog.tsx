import { Button, Group, Modal, Stack } from '@mantine/core';
import type { ReactNode } from 'react';

interface Props {
  title: string;
  action: string;
  disabled?: boolean;
  size?: string;
  onSubmit(): void;
  onCancel(): void;
  children: ReactNode;
}

export function FormDialog({
  title,
  action,
  disabled,
  size,
  onSubmit,
  onCancel,
  children,
}: Props): ReactNode {
  return (
    <Modal opened title={title} size={size} onClose={onCancel}>
      <form
        onSubmit={(event) => {
          event.preventDefault();
          onSubmit();
        }}
      >
        <Stack gap="sm">
          {children}
          <Group justify="end" gap="xs" mt="xs">
            <Button variant="default" onClick={onCancel}>
              Cancel
            </Button>
            <Button type="submit" disabled={disabled}>
              {action}
            </Button>
          </Group>
        </Stack>
      </form>
    </Modal>
  );
}
