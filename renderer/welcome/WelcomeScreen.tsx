import { Center, Group, Stack, Text, Title } from '@mantine/core';
import { IconFile } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import { CommandButton } from '../commands/CommandButton.tsx';
import { openPaths } from '../engine/connection.ts';
import logo from '../shared/logo.svg';
import { attempt } from '../shared/messages.tsx';
import { useStore } from '../state/store.ts';

export function WelcomeScreen(): ReactNode {
  const recents = useStore((state) => state.recents);
  return (
    <Center component="main" flex={1} bg="var(--panel)">
      <Stack w={560} gap="lg" pb="8vh">
        <Group gap="md">
          <img src={logo} alt="" width={56} />
          <div>
            <Title order={1} size={28}>
              Sluice
            </Title>
            <Text c="dimmed">Open today's samples, or drop files and folders anywhere.</Text>
          </div>
        </Group>
        <Group gap="xs">
          <CommandButton id="open-folder" primary size="sm" />
          <CommandButton id="open-files" size="sm" />
          <CommandButton id="open-demo" size="sm" />
        </Group>
        <Group gap={4}>
          <Text size="sm" c="dimmed">
            Coming from FlowJo?
          </Text>
          <CommandButton id="import-workspace" label="Import a workspace…" quiet />
        </Group>
        {recents.length > 0 && (
          <section>
            <h2 className="heading" style={{ marginBottom: 6 }}>
              Recent sessions
            </h2>
            {recents.map(({ path, name, opened }) => (
              <button
                key={path}
                type="button"
                className="row"
                title={path}
                style={{ height: 34, borderRadius: 6, cursor: 'pointer', textAlign: 'left' }}
                onClick={() => attempt(() => openPaths([path]))}
              >
                <IconFile size={16} />
                <span className="clip spacer">{name}</span>
                <span className="dim">
                  {new Date(opened).toLocaleString(undefined, { dateStyle: 'medium', timeStyle: 'short' })}
                </span>
              </button>
            ))}
          </section>
        )}
        <Text size="xs" c="dimmed">
          For research use. Sluice is not a certified medical device.
        </Text>
      </Stack>
    </Center>
  );
}
