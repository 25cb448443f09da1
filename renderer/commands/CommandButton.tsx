import { ActionIcon, Button, Menu, Text, Tooltip } from '@mantine/core';
import { IconCheck, IconChevronDown, IconDots } from '@tabler/icons-react';
import { Fragment, memo, type MouseEvent, type ReactNode } from 'react';
import { focusOf } from '../state/focus.ts';
import { useStore } from '../state/store.ts';
import { commands, type Command } from './command.ts';
import { isEnabled, keysLabel, run } from './run.ts';

function useCommand(
  id: string,
): Omit<Command, 'enabled' | 'active'> & { enabled: boolean; active: boolean | undefined } {
  const command = commands.get(id)!;
  const enabled = useStore((state) => isEnabled(command, state));
  const active = useStore((state) =>
    command.active ? !!focusOf(state) && command.active(state, focusOf(state)!) : undefined,
  );
  return { ...command, enabled, active };
}

/** A click gives the button no focus, so that Enter and Space still go to the plot. It does end any typing. */
function keepFocus(event: MouseEvent): void {
  event.preventDefault();
  (document.activeElement as HTMLElement | null)?.blur();
}

interface Props {
  id: string;
  /** In place of the command's own. */
  label?: string;
  iconOnly?: boolean;
  /** Without a border. */
  quiet?: boolean;
  primary?: boolean;
  size?: string;
}

export const CommandButton = memo(function CommandButton({
  id,
  label: own,
  iconOnly,
  quiet,
  primary,
  size,
}: Props): ReactNode {
  const { label: given, icon: Icon, keys, enabled, active } = useCommand(id);
  const label = own ?? given;
  const shared = {
    variant: primary || active ? 'filled' : quiet ? 'subtle' : 'default',
    color: primary || active ? undefined : 'gray',
    disabled: !enabled,
    'aria-pressed': active,
    onClick: () => run(id),
  };
  if (!iconOnly || !Icon)
    return (
      <Button
        {...shared}
        onMouseDown={keepFocus}
        size={size ?? 'xs'}
        leftSection={Icon && <Icon size={16} />}
      >
        {label}
      </Button>
    );
  return (
    <Tooltip label={keys ? `${label} (${keysLabel(keys)})` : label}>
      <ActionIcon
        {...shared}
        size={30}
        bg={enabled ? undefined : 'none'}
        aria-label={label}
        onMouseDown={keepFocus}
      >
        <Icon size={18} stroke={1.7} />
      </ActionIcon>
    </Tooltip>
  );
});

function CommandItem({ id }: { id: string }): ReactNode {
  const { label, keys, enabled, active } = useCommand(id);
  return (
    <Menu.Item
      py={4}
      disabled={!enabled}
      leftSection={<IconCheck size={14} opacity={active ? 1 : 0} />}
      rightSection={
        <Text size="xs" c="dimmed" ml="md">
          {keysLabel(keys)}
        </Text>
      }
      onClick={() => run(id)}
    >
      {label}
    </Menu.Item>
  );
}

export function CommandItems({ ids, divided }: { ids: string[]; divided?: boolean }): ReactNode {
  return ids.map((id) => (
    <Fragment key={id}>
      {divided && commands.get(id)!.startsGroup && <Menu.Divider />}
      <CommandItem id={id} />
    </Fragment>
  ));
}

/** With `iconOnly` it is three dots, and with `quiet` it is a title of the menu bar. */
export const CommandMenu = memo(function CommandMenu({
  label,
  ids,
  iconOnly,
  quiet,
}: {
  label: string;
  ids: string[];
  iconOnly?: boolean;
  quiet?: boolean;
}): ReactNode {
  return (
    <Menu position="bottom-start" returnFocus={false}>
      <Menu.Target>
        {iconOnly ? (
          <ActionIcon variant="subtle" color="gray" size={30} aria-label={label}>
            <IconDots size={18} />
          </ActionIcon>
        ) : quiet ? (
          <Button variant="subtle" color="gray" px={8} fw={450}>
            {label}
          </Button>
        ) : (
          <Button variant="default" rightSection={<IconChevronDown size={14} />}>
            {label}
          </Button>
        )}
      </Menu.Target>
      <Menu.Dropdown mah="85vh" style={{ overflowY: 'auto' }}>
        <CommandItems ids={ids} divided={quiet} />
      </Menu.Dropdown>
    </Menu>
  );
});
