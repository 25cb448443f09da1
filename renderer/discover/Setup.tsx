import { Anchor, Button, Checkbox, Group, Input, Stack } from '@mantine/core';
import { useState, type ReactNode } from 'react';
import { channelsFor } from '../../core/cytometry/channel-role.ts';
import { markerTitle } from '../../core/cytometry/imputed.ts';
import type { ClusterChannel } from '../../core/gating/models/clusters/model.ts';
import { showDialog } from '../dialogs/show-dialog.ts';
import { operate } from '../engine/connection.ts';
import { useAnswer, useOperation } from '../engine/use-answer.ts';
import { GroupSelect } from '../shared/GroupSelect.tsx';
import { MethodSelect } from '../shared/MethodSelect.tsx';
import { PopulationSelect } from '../shared/PopulationSelect.tsx';
import { SamplesSelect } from '../shared/SamplesSelect.tsx';
import { formatValue, sentence } from '../shared/format.ts';
import { attempt } from '../shared/messages.tsx';
import { useFocus } from '../state/focus.ts';
import { setView, useStore } from '../state/store.ts';
import { toggled } from '../state/view.ts';
import { LimitsDialog, type GivenLimits } from './LimitsDialog.tsx';

function inBrief({ truncate, censor }: Pick<ClusterChannel, 'truncate' | 'censor'>): string {
  const piles = censor.filter((limit) => limit !== null).map(formatValue);
  return [
    truncate[0] !== null && `threshold ${formatValue(truncate[0])}`,
    piles.length > 0 && `piled at ${piles.join(' and ')}`,
  ]
    .filter(Boolean)
    .join(', ');
}

/** What is to be clustered. */
export function Setup(): ReactNode {
  const focus = useFocus();
  const document = useStore((state) => state.document);
  const isBusy = useStore(({ progress }) => progress !== null);
  const dyes = useAnswer('describeSample', { sample: focus.sample.id }).data?.measured;
  const [wanted, setWanted] = useState((focus.selected ?? focus.population)?.id ?? null);
  const [chosen, setChosen] = useState<string[]>();
  const [flipped, setFlipped] = useState<string[]>([]);
  const [given, setGiven] = useState<GivenLimits>(new Map());
  const [method, setMethod] = useState<string>();

  const population = focus.nodes.has(wanted ?? '') ? wanted : null;
  const samples = chosen?.filter((id) => document.samples[id]?.group === focus.group.id) ?? [focus.sample.id];
  // The group's record of a channel has the role that the user gave it.
  const offered = (dyes ?? focus.group.channels).map(
    (each) => focus.group.channels.find(({ name }) => name === each.name) ?? each,
  );
  const usual = channelsFor('clustering', offered);
  const channels = offered
    .filter((each) => usual.includes(each) !== flipped.includes(each.name))
    .map(({ name }) => name);
  const isReady = samples.length > 0 && channels.length > 0;
  const { data, error, loading } = useOperation('findLimits', isReady && dyes ? { samples } : null, {
    channels,
  });
  const found = data?.channels ?? [];
  const limits = found.map((channel) => ({ ...channel, ...given.get(channel.name) }));

  async function discover(): Promise<void> {
    const own = [...given].filter(([name]) => channels.includes(name));
    await operate(
      'discover',
      { samples },
      {
        population,
        channels,
        method,
        censor: own.map(([name, { censor }]) => [name, censor]),
        truncate: own.map(([name, { truncate }]) => [name, truncate]),
      },
    );
    if (!samples.includes(focus.sample.id)) setView({ sample: samples[0] });
  }
  async function editLimits(): Promise<void> {
    const next = await showDialog<GivenLimits>((close) => (
      <LimitsDialog found={found} given={given} close={close} />
    ));
    if (next) setGiven(next);
  }

  return (
    <aside className="side left" aria-label="What to cluster" aria-busy={loading}>
      <Stack className="section" gap="xs">
        <GroupSelect />
        <PopulationSelect label="Population" value={population} onChange={setWanted} />
        <SamplesSelect label="Samples, clustered together" value={samples} onChange={setChosen} />
      </Stack>
      <Stack className="section scroll" gap={7}>
        <Group justify="space-between">
          <Input.Label size="xs">Channels</Input.Label>
          <Anchor
            component="button"
            size="xs"
            c="var(--accent)"
            disabled={found.length === 0}
            onClick={editLimits}
          >
            Limits…
          </Anchor>
        </Group>
        {error && <div className="notice">{sentence(error)}</div>}
        {offered.map(({ name, label }) => {
          const own = limits.find((channel) => channel.name === name);
          return (
            <Checkbox
              key={name}
              label={markerTitle({ name, label })}
              description={own && inBrief(own) + (given.has(name) ? ' (set by you)' : '')}
              styles={{ description: { marginTop: 0 }, label: { overflowWrap: 'anywhere' } }}
              checked={channels.includes(name)}
              onChange={() => setFlipped(toggled(flipped, name))}
            />
          );
        })}
      </Stack>
      <Stack className="section" gap="xs">
        <MethodSelect job="cluster" value={method} onChange={setMethod} />
        <Button size="sm" disabled={!isReady || isBusy} onClick={() => attempt(discover)}>
          Discover populations
        </Button>
      </Stack>
    </aside>
  );
}
