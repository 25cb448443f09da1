import './triage.css';
import { Button, Text } from '@mantine/core';
import { type ReactNode, useState } from 'react';
import { NO_DIAGNOSIS } from '../../core/operations/triage/tables.ts';
import type { TriageRecord } from '../../core/session/records.ts';
import { counted } from '../../core/words.ts';
import { useAnswer } from '../engine/use-answer.ts';
import { Empty } from '../shared/Empty.tsx';
import { showNotes } from '../shared/messages.tsx';
import { useFocus } from '../state/focus.ts';
import { setView, useStore } from '../state/store.ts';
import { Performance } from './Performance.tsx';
import { Reasons } from './Reasons.tsx';
import { ScoreTable } from './ScoreTable.tsx';
import { TriageSetup } from './TriageSetup.tsx';

function Results({ record }: { record: TriageRecord }): ReactNode {
  const { sample } = useFocus();
  const [place, setPlace] = useState(0);
  const triaged = record.samples.find(({ id }) => id === sample.id);
  const { classes, cautions, notes, unscored } = record;
  function open(id: string, driver: number): void {
    setView({ sample: id });
    setPlace(driver);
  }
  const warnings = [
    ...(unscored > 0 ? [`${counted(unscored, 'sample')} could not be scored: see the notes.`] : []),
    ...cautions,
  ];
  return (
    <>
      <main className="column">
        <div className="bar">
          <Text component="h1" size="sm" fw={600} className="clip spacer">
            Scores from 0 ({classes.at(-1)}) to 1 ({classes[0]})
          </Text>
          {notes.length > 0 && (
            <Button variant="default" onClick={() => showNotes('Notes on the triage', notes)}>
              {counted(notes.length, 'note')}
            </Button>
          )}
          <Button
            variant="default"
            onClick={() => setView({ screen: 'worklist', byTriage: true, sample: null })}
          >
            Review in this order
          </Button>
        </div>
        {warnings.length > 0 && <div className="notice triage-notice">{warnings.join(' ')}</div>}
        <ScoreTable record={record} onOpen={open} />
        <footer className="footnote">{NO_DIAGNOSIS}</footer>
      </main>
      {triaged && <Reasons record={record} triaged={triaged} place={place} onChoose={setPlace} />}
    </>
  );
}

export function TriageScreen(): ReactNode {
  const { group } = useFocus();
  const record: TriageRecord | undefined = useStore(({ document }) => document.triages[group.id]);
  const { data: stale } = useAnswer('staleTriages', {});
  const current = stale?.includes(group.id) === false ? record : undefined;
  return (
    <div className="screen">
      <TriageSetup key={group.id} last={record}>
        {current && <Performance summary={current} />}
      </TriageSetup>
      {current ? (
        <Results record={current} />
      ) : (
        <main className="column">
          {!record ? (
            <Empty
              title="Put the samples that need a look first"
              text="Give some samples a known class, such as urgent or normal, in a detail under Samples. Sluice learns from those, and scores the rest."
            >
              <Button variant="default" onClick={() => setView({ screen: 'samples' })}>
                Type or import classes
              </Button>
            </Empty>
          ) : (
            stale && (
              <Empty
                title="The scores are out of date"
                text="The samples, their classes, gates or compensation have changed since. Score the samples again, or undo the change."
              />
            )
          )}
        </main>
      )}
    </div>
  );
}
