import { Center, Stack, Text } from '@mantine/core';
import type { ReactNode } from 'react';

/** Stands in for content that is absent, and says what to do about it. */
export function Empty({
  title,
  text,
  children,
}: {
  title: string;
  text?: string;
  children?: ReactNode;
}): ReactNode {
  return (
    <Center flex={1} p="xl">
      <Stack align="center" gap="xs" maw={460} ta="center" style={{ overflowWrap: 'anywhere' }}>
        <Text fw={600} size="lg">
          {title}
        </Text>
        {text && (
          <Text c="dimmed" size="sm">
            {text}
          </Text>
        )}
        {children}
      </Stack>
    </Center>
  );
}
