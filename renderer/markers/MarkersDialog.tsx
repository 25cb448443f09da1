import { Button, Group, Modal, Stack, Text } from '@mantine/core';
import { useState, type ReactNode } from 'react';
import type { Scope } from '../../core/api/requests.ts';
import type { InputOf, OutcomeOf } from '../../core/operations/run.ts';
import type { Close } from '../dialogs/show-dialog.ts';
import { useOperation } from '../engine/use-answer.ts';
import { Empty } from '../shared/Empty.tsx';
import { JobBar } from '../shared/JobBar.tsx';
import { MethodSelect } from '../shared/MethodSelect.tsx';
import { sentence } from '../shared/format.ts';
import { notesOf } from '../shared/messages.tsx';
import { useStore, type Axes } from '../state/store.ts';
import { AccuracyChart } from './AccuracyChart.tsx';
import { BestPlots, type Highlight } from './BestPlots.tsx';
import { MarkerTable } from './MarkerTable.tsx';
import './markers.css';

interface Props {
  scope: Scope;
  question: InputOf<'markers'>;
  /** What is set against what. */
  subject: ReactNode;
  /** A class of samples has no plots. */
  highlight?: Highlight;
  /** In place of the job's default. */
  firstMethod?: string;
  /** With the plot that is to be opened. */
  close: Close<Axes>;
}

function Waiting(): ReactNode {
  const { label = 'Reading', done = 0, total = 0 } = useStore((state) => state.progress) ?? {};
  return (
    <Empty title={`${label}…`}>
      <JobBar label={label} done={done} total={total} width={240} />
    </Empty>
  );
}

function Findings({
  report,
  highlight,
  close,
}: { report: OutcomeOf<'markers'> } & Pick<Props, 'highlight' | 'close'>): ReactNode {
  const [, finding, grounds] = report.summary;
  const notes = notesOf(report);
  return (
    <>
      <div role="status">
        <Text fw={600}>{finding}</Text>
        <Text size="sm" c="dimmed">
          {grounds}
        </Text>
      </div>
      {notes.length > 0 && (
        <div className="scroll" style={{ maxHeight: 96, flex: 'none' }}>
          {[...new Set(notes)].map((note) => (
            <p key={note} className="notice">
              {sentence(note)}
            </p>
          ))}
        </div>
      )}
      <Group align="start" wrap="nowrap" gap="lg">
        <MarkerTable report={report} />
        <Stack gap={2} pt={6} w={378}>
          <h3 className="heading">Placed right, when left out</h3>
          <AccuracyChart curve={report.curve} chosen={report.markers.filter(({ chosen }) => chosen).length} />
          <Text size="xs" c="dimmed">
            Each bar runs from the worst try to the best.
          </Text>
        </Stack>
      </Group>
      {highlight && report.plots.length > 0 && (
        <>
          <Group gap="xs" align="baseline">
            <h3 className="heading">Best plots to gate it on</h3>
            <Text size="xs" c="dimmed">
              Click one to open it. The figures are for the best single gate on that plot.
            </Text>
          </Group>
          <BestPlots plots={report.plots} highlight={highlight} onChoose={close} />
        </>
      )}
    </>
  );
}

export function MarkersDialog({ scope, question, subject, highlight, firstMethod, close }: Props): ReactNode {
  const [method, setMethod] = useState(firstMethod);
  const { data, error, loading } = useOperation(
    'markers',
    scope,
    { ...question, method },
    JSON.stringify([scope, question, method]),
  );
  return (
    <Modal
      opened
      title="Which markers matter?"
      size={highlight ? 960 : 1120}
      yOffset="3dvh"
      onClose={() => close(null)}
    >
      <Stack gap="xs" mih={440}>
        <Group justify="space-between" align="end" wrap="nowrap">
          {subject}
          <Group align="end" gap="xs" wrap="nowrap" flex="none">
            <MethodSelect job="markers" value={method} onChange={setMethod} />
            <Button data-autofocus variant="default" onClick={() => close(null)}>
              {loading ? 'Cancel' : 'Close'}
            </Button>
          </Group>
        </Group>
        {loading ? (
          <Waiting />
        ) : data ? (
          <Findings report={data} highlight={highlight} close={close} />
        ) : (
          <Empty title="The markers cannot be compared" text={sentence(error ?? '')} />
        )}
      </Stack>
    </Modal>
  );
}
