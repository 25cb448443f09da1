import './worklist.css';
import { Text } from '@mantine/core';
import { useVirtualizer } from '@tanstack/react-virtual';
import { type ReactNode, useEffect, useRef } from 'react';
import type { Listed } from '../../core/session/sign-off.ts';
import { counted } from '../../core/words.ts';
import { CommandButton, CommandMenu } from '../commands/CommandButton.tsx';
import { useAnswer } from '../engine/use-answer.ts';
import { SampleCautionMark } from '../shared/Cautions.tsx';
import { sentence } from '../shared/format.ts';
import { useFocus } from '../state/focus.ts';
import { useStore } from '../state/store.ts';
import { formatScore } from '../triage/format.ts';
import { TriageOrder } from '../triage/TriageOrder.tsx';
import { CaseNotes } from './CaseNotes.tsx';
import { TubePanel, usePrefetched } from './TubePanel.tsx';
import { TubeStatistics } from './TubeStatistics.tsx';
import { isWaiting, placeIn, showCase } from './worklist.ts';

const ROW_HEIGHT = 32;

function Cases({ cases, place }: { cases: Listed[]; place: number }): ReactNode {
  const scroller = useRef<HTMLDivElement>(null);
  const list = useVirtualizer({
    count: cases.length,
    getScrollElement: () => scroller.current,
    estimateSize: () => ROW_HEIGHT,
    overscan: 8,
  });
  useEffect(() => void (place >= 0 && list.scrollToIndex(place)), [list, place]);
  return (
    <aside className="side left narrow" aria-label="Worklist">
      <header className="panel-head">
        <h2 className="heading spacer">
          {cases.filter(isWaiting).length} waiting of {cases.length}
        </h2>
        <CommandMenu
          label="Actions on the worklist"
          ids={['group-cases', 'cohort-report', 'audit']}
          iconOnly
        />
      </header>
      <TriageOrder />
      <div className="scroll" ref={scroller} role="listbox" aria-label="Cases" tabIndex={0}>
        <div style={{ position: 'relative', height: list.getTotalSize() }}>
          {list.getVirtualItems().map(({ index, start }) => (
            <div
              key={cases[index].id}
              className="row"
              role="option"
              aria-selected={index === place}
              style={{ position: 'absolute', top: start, height: ROW_HEIGHT }}
              onClick={() => showCase(cases[index])}
            >
              <span className="clip spacer">{cases[index].name}</span>
              <SampleCautionMark samples={cases[index].samples} />
              {cases[index].score !== undefined && (
                <span className="dim" title="Triage score">
                  {formatScore(cases[index].score)}
                </span>
              )}
              <span className="status" data-status={cases[index].status}>
                {sentence(`${cases[index].status} `)}
              </span>
            </div>
          ))}
        </div>
      </div>
    </aside>
  );
}

export function WorklistScreen(): ReactNode {
  const { sample } = useFocus();
  const known = useStore(({ document }) => document.samples);
  const byTriage = useStore(({ view }) => view.byTriage);
  const { data: cases = [], loading } = useAnswer('worklist', { byTriage });
  const place = placeIn(cases, sample.id);
  const own: Listed | undefined = cases[place];
  const tubes = own?.samples.filter((id) => id in known) ?? [];
  const first = useStore(({ view }) => view.sample) === null ? cases[0] : undefined;
  useEffect(() => showCase(first), [first]);
  usePrefetched(cases[place + 1]?.samples ?? []);
  return (
    <div className="screen" aria-busy={loading}>
      <Cases cases={cases} place={place} />
      {own && (
        <>
          <main className="column">
            <div className="bar">
              <Text component="h1" fw={600} className="clip" maw="32%">
                {own.name}
              </Text>
              {tubes.length > 1 && <span className="dim">{counted(tubes.length, 'tube')}</span>}
              <span className="spacer" />
              <CommandButton id="previous-case" iconOnly />
              <CommandButton id="next-case" iconOnly />
              <CommandButton id="comment" label="Comment (C)" />
              {own.status === 'sent back' ? (
                <CommandButton id="resubmit" />
              ) : (
                <CommandButton id="send-back" label="Send back (B)" />
              )}
              <CommandButton id="case-report" label="PDF (P)" />
              <CommandButton id="sign-off" label="Sign off (Enter)" primary />
            </div>
            <div className="scroll" tabIndex={0} role="region" aria-label="Plots">
              {tubes.map((id) => (
                <TubePanel key={id} sample={id} />
              ))}
            </div>
          </main>
          <aside className="side right wide" aria-label="Results">
            <div className="scroll">
              <CaseNotes listed={own} />
              {tubes.map((id) => (
                <TubeStatistics key={id} sample={id} titled={tubes.length > 1} />
              ))}
            </div>
          </aside>
        </>
      )}
    </div>
  );
}
