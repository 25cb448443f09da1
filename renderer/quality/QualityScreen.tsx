import { Button, Stack, Text } from '@mantine/core';
import { useState, type ReactNode } from 'react';
import type { Stretch } from '../../core/gating/acquisition/assess.ts';
import { operate } from '../engine/connection.ts';
import { useOperation } from '../engine/use-answer.ts';
import { SampleList } from '../gating/SampleList.tsx';
import { edit } from '../gating/gate-actions.ts';
import { Empty } from '../shared/Empty.tsx';
import { MethodSelect } from '../shared/MethodSelect.tsx';
import { sentence } from '../shared/format.ts';
import { attempt, notesOf, showNotes } from '../shared/messages.tsx';
import { useFocus } from '../state/focus.ts';
import { useStore } from '../state/store.ts';
import { Suspects, TimeGate } from './Stretches.tsx';
import { TimePlot } from './TimePlot.tsx';
import './quality.css';

export function QualityScreen(): ReactNode {
  const { sample, group } = useFocus();
  const events = useStore(({ document }) => document.files[sample.id].events);
  const [method, setMethod] = useState<string>();
  const {
    data: checked,
    error: fault,
    loading,
  } = useOperation('quality', { samples: [sample.id] }, { method }, `${sample.id} ${method}`);
  const data = checked?.rows[0];
  const error = fault ?? checked?.failures[0]?.message;
  const leaveOut = (stretches: Stretch[]): void =>
    void edit({ type: 'leaveOutTimes', sample: sample.id, stretches });
  const hasTimes = !!data && data.time !== null;
  const leaveAllOut = async (): Promise<void> =>
    showNotes('Time gates', notesOf(await operate('leaveOutSuspects', { group: group.id }, { method })));
  return (
    <div className="screen quality" aria-busy={loading}>
      <aside className="side left" aria-label="Samples">
        <SampleList />
      </aside>
      <main className="column">
        <div className="bar">
          <Text component="h1" size="sm" fw={600} className="clip spacer">
            {sample.name}
          </Text>
          <Button variant="default" disabled={!hasTimes} onClick={() => attempt(leaveAllOut)}>
            Leave suspect stretches out of all samples
          </Button>
        </div>
        {data?.notes.map((note) => (
          <p key={note} className="notice">
            {sentence(note)}
          </p>
        ))}
        {error && <Empty title="This sample cannot be checked" text={sentence(error)} />}
        {data && data.edges.length > 1 && (
          <TimePlot
            quality={data}
            group={group}
            onDrag={hasTimes ? (stretch) => leaveOut([...(data.leftOut ?? []), stretch]) : undefined}
          />
        )}
      </main>
      <aside className="side right" aria-label="Stretches">
        <div className="scroll">
          {data && <Suspects quality={data} events={events} onChange={leaveOut} />}
          {hasTimes && <TimeGate quality={data} events={events} onChange={leaveOut} />}
          <Stack className="section">
            <MethodSelect job="quality" value={method} onChange={setMethod} />
          </Stack>
        </div>
      </aside>
    </div>
  );
}
