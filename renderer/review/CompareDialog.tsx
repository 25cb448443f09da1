import { Button, Checkbox, Group, Modal, Text } from '@mantine/core';
import { useState, type ReactNode } from 'react';
import type { OutcomeOf } from '../../core/operations/run.ts';
import type { Close } from '../dialogs/show-dialog.ts';
import { operate } from '../engine/connection.ts';
import { useAnswer, useCancelOnLeaving } from '../engine/use-answer.ts';
import { DataTable, type Column } from '../shared/DataTable.tsx';
import { attempt } from '../shared/messages.tsx';
import { toggled } from '../state/view.ts';

type Result = OutcomeOf<'evaluate'>['methods'][number];
type Row = { title: string; figure(result: Result): string };

const TEMPLATE = { id: 'template', name: "Another reference's gates, unchanged", shortlisted: true };

const score = (f1: number | null): string => f1?.toFixed(3) ?? '–';

function Scores({ results }: { results: Result[] }): ReactNode {
  const rows: Row[] = [
    { title: 'Mean F1', figure: ({ f1 }) => score(f1) },
    ...results[0].populations.map(({ population }, index): Row => ({
      title: population.split('/').slice(-2).join(' › '),
      figure: ({ populations }) => score(populations[index].f1),
    })),
    { title: 'Seconds to learn and gate', figure: ({ seconds }) => seconds.toFixed(1) },
  ];
  const columns = results.map((result): Column<Row> => ({
    key: result.method,
    title: result.method,
    numeric: true,
    value: ({ figure }) => figure(result),
  }));
  return (
    <div className="column" style={{ height: Math.min(460, 30 * rows.length + 40) }}>
      <DataTable
        label="Scores"
        rows={rows}
        columns={[{ key: '', title: 'Population', value: ({ title }) => title }, ...columns]}
        keyOf={(row) => rows.indexOf(row)}
      />
    </div>
  );
}

export function CompareDialog({ group, close }: { group: string; close: Close<never> }): ReactNode {
  const { data: outlines = [] } = useAnswer('methods', { job: 'outline' });
  const { data: methods = [] } = useAnswer('methods', {});
  const [showsAll, setShowsAll] = useState(false);
  const [chosen, setChosen] = useState(['template', 'registration']);
  const [results, setResults] = useState<Result[]>([]);
  const [running, setRunning] = useState(false);
  useCancelOnLeaving('evaluate');

  async function compare(): Promise<void> {
    setResults([]);
    setRunning(true);
    await attempt(async () => {
      for (const method of chosen) {
        const scored = await operate(
          'evaluate',
          { referencesOf: group },
          { methods: [method], asEvents: !outlines.some(({ id }) => id === method) },
        );
        setResults((earlier) => [...earlier, ...scored.methods]);
      }
    });
    setRunning(false);
  }
  return (
    <Modal opened title="Compare methods" size={820} onClose={() => close(null)}>
      <Text size="sm" c="dimmed">
        Each reference is left out in turn, gated from the others, and scored against your own gates. An F1 of
        1 is full agreement. References that share one untouched gate favour the template.
      </Text>
      <Group my="md" gap="md">
        {[TEMPLATE, ...outlines, ...methods]
          .filter(({ id, shortlisted }) => showsAll || shortlisted || chosen.includes(id))
          .map(({ id, name }) => (
            <Checkbox
              key={id}
              label={id}
              title={name}
              checked={chosen.includes(id)}
              onChange={() => setChosen(toggled(chosen, id))}
            />
          ))}
        <Button variant="subtle" aria-pressed={showsAll} onClick={() => setShowsAll(!showsAll)}>
          {showsAll ? 'Fewer methods' : 'All methods'}
        </Button>
        <Button ml="auto" data-autofocus loading={running} disabled={chosen.length === 0} onClick={compare}>
          Compare
        </Button>
      </Group>
      {results.length > 0 && <Scores results={results} />}
    </Modal>
  );
}
