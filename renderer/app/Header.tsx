import { Button, Group, Text, UnstyledButton } from '@mantine/core';
import type { ReactNode } from 'react';
import { MENUS } from '../../core/api/shell.ts';
import { CommandButton, CommandMenu } from '../commands/CommandButton.tsx';
import { SCREENS } from '../commands/app-commands.ts';
import { commands } from '../commands/command.ts';
import { run } from '../commands/run.ts';
import { call } from '../engine/connection.ts';
import { shell } from '../engine/ports.ts';
import { queueOf } from '../review/queue.ts';
import { JobBar } from '../shared/JobBar.tsx';
import logo from '../shared/logo.svg';
import { attempt } from '../shared/messages.tsx';
import { useStore } from '../state/store.ts';

function Status(): ReactNode {
  const session = useStore((state) => state.session);
  const progress = useStore((state) => state.progress);
  if (!progress)
    return (
      <Text size="xs" c="dimmed" className="clip" title={session?.path}>
        {session && `${session.name} · saved`}
      </Text>
    );
  const { label, done, total } = progress;
  return (
    <Group gap={8} wrap="nowrap" role="status">
      <Text size="xs" className="clip">
        {label}
        {total > 1 && ` ${done} of ${total}`}
      </Text>
      <JobBar label={label} done={done} total={total} width={80} />
      <Button
        variant="default"
        size="compact-xs"
        flex="none"
        onClick={() => attempt(() => call('cancel', {}))}
      >
        Cancel
      </Button>
    </Group>
  );
}

export function Header(): ReactNode {
  const screen = useStore(({ view }) => view.screen);
  const history = useStore((state) => state.history);
  const isOpen = useStore(({ session }) => session !== null);
  const doubtful = useStore(
    ({ document }) => queueOf(document).filter(({ reasons }) => reasons.length > 0).length,
  );
  return (
    <header className="bar" style={{ flexWrap: 'nowrap', gap: 2 }}>
      <img src={logo} alt="Sluice" width={22} style={{ marginRight: 6 }} />
      {!shell &&
        MENUS.map((menu) => (
          <CommandMenu
            key={menu}
            label={menu}
            quiet
            ids={[...commands.values()].filter((command) => command.menu === menu).map(({ id }) => id)}
          />
        ))}
      {isOpen && (
        <>
          <hr />
          <nav aria-label="Screens" className="tabs">
            {Object.entries(SCREENS).map(([id, name]) => (
              <UnstyledButton
                key={id}
                className="tab"
                aria-current={id === screen ? 'page' : undefined}
                onClick={({ currentTarget, detail }) => {
                  if (detail > 0) currentTarget.blur();
                  run(`show-${id}`);
                }}
              >
                {name}
                {id === 'review' && doubtful > 0 && (
                  <span className="caution" aria-hidden>
                    {' '}
                    · {doubtful}
                  </span>
                )}
              </UnstyledButton>
            ))}
          </nav>
        </>
      )}
      <Group flex={1} miw={0} justify="end" px="sm" wrap="nowrap">
        <Status />
      </Group>
      <CommandButton id="undo" label={history.undo ? `Undo: ${history.undo}` : 'Undo'} iconOnly quiet />
      <CommandButton id="redo" label={history.redo ? `Redo: ${history.redo}` : 'Redo'} iconOnly quiet />
      <CommandButton id="scheme" iconOnly quiet />
      <CommandButton id="palette" iconOnly quiet />
    </header>
  );
}
