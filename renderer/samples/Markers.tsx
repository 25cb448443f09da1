import { Group, NativeSelect, Stack } from '@mantine/core';
import type { ReactNode } from 'react';
import { CHANNEL_ROLES, type ChannelRole, channelRole, isDye } from '../../core/cytometry/channel-role.ts';
import type { Group as GroupRecord } from '../../core/session/records.ts';
import { CommandButton } from '../commands/CommandButton.tsx';
import { edit } from '../gating/gate-actions.ts';
import { GroupSelect } from '../shared/GroupSelect.tsx';
import { TextCell } from '../shared/TextCell.tsx';
import { useFocus } from '../state/focus.ts';

const ROLE_TITLES: Record<ChannelRole, string> = {
  marker: 'Marker',
  viability: 'Viability',
  dna: 'DNA',
  barcode: 'Barcode',
  empty: 'Empty',
  scatter: 'Scatter',
  width: 'Pulse width',
  image: 'Image',
  time: 'Time',
  bookkeeping: 'Bookkeeping',
};

function RoleSelect({
  group,
  channel,
}: {
  group: GroupRecord;
  channel: GroupRecord['channels'][number];
}): ReactNode {
  const suggested = channelRole({ ...channel, role: undefined }, group.channels);
  return (
    <NativeSelect
      aria-label={`Role of ${channel.name}`}
      size="xs"
      style={{ flex: '0 0 120px' }}
      value={channel.role ?? suggested}
      data={CHANNEL_ROLES.map((value) => ({ value, label: ROLE_TITLES[value] }))}
      onChange={({ target }) => {
        const role = target.value === suggested ? null : (target.value as ChannelRole);
        void edit({ type: 'setRole', group: group.id, channel: channel.name, role });
      }}
    />
  );
}

export function Markers(): ReactNode {
  const { group } = useFocus();
  // The order rests on the detectors alone, so that no row moves while it is edited.
  const isMarker = ({ name }: { name: string }): number => Number(isDye({ name }));
  return (
    <aside className="side right" aria-label="Markers" style={{ width: 380 }}>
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
          .map((channel) => (
            <Group key={group.id + channel.name} gap={8} wrap="nowrap">
              <span className="clip" style={{ flex: '0 0 32%' }} title={channel.name}>
                {channel.name}
              </span>
              <TextCell
                className="boxed"
                aria-label={`Marker of ${channel.name}`}
                value={channel.label ?? ''}
                onCommit={(text) =>
                  edit({ type: 'setMarkers', group: group.id, markers: [[channel.name, text]] })
                }
              />
              <RoleSelect group={group} channel={channel} />
            </Group>
          ))}
      </Stack>
    </aside>
  );
}
