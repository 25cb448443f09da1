import { Group, Stack } from '@mantine/core';
import type { ReactNode } from 'react';
import { channelRole } from '../../core/cytometry/channel-role.ts';
import { CommandButton } from '../commands/CommandButton.tsx';
import { edit } from '../gating/gate-actions.ts';
import { GroupSelect } from '../shared/GroupSelect.tsx';
import { TextCell } from '../shared/TextCell.tsx';
import { useFocus } from '../state/focus.ts';

export function Markers(): ReactNode {
  const { group } = useFocus();
  const isMarker = (channel: { name: string }): number => Number(channelRole(channel) === 'marker');
  return (
    <aside className="side right" aria-label="Markers" style={{ width: 320 }}>
      <Stack className="section" gap={8}>
        <h2 className="heading clip">Markers · {group.name}</h2>
        <GroupSelect />
        <Group gap={6}>
          <CommandButton id="import-markers" label="Import markers…" />
          <CommandButton id="rename-group" label="Rename group…" />
        </Group>
      </Stack>
      <Stack className="scroll section" gap={4}>
        {group.channels
          .toSorted((a, b) => isMarker(b) - isMarker(a))
          .map(({ name, label }) => (
            <Group key={group.id + name} gap={8} wrap="nowrap">
              <span className="clip" style={{ flex: '0 0 50%' }} title={name}>
                {name}
              </span>
              <TextCell
                className="boxed"
                aria-label={`Marker of ${name}`}
                value={label ?? ''}
                onCommit={(text) => edit({ type: 'setMarkers', group: group.id, markers: [[name, text]] })}
              />
            </Group>
          ))}
      </Stack>
    </aside>
  );
}
