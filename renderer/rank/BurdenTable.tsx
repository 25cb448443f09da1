import { Anchor, Button, Loader } from '@mantine/core';
import type { ReactNode } from 'react';
import type { OutcomeOf } from '../../core/operations/run.ts';
import { withSavedFile } from '../commands/file-commands.ts';
import { operate } from '../engine/connection.ts';
import { useOperation } from '../engine/use-answer.ts';
import { SampleCautionMark } from '../shared/Cautions.tsx';
import { DataTable, type Column } from '../shared/DataTable.tsx';
import { Empty } from '../shared/Empty.tsx';
import { formatCount, formatPercent, sentence } from '../shared/format.ts';
import { attempt, LeftOut } from '../shared/messages.tsx';
import { setView } from '../state/store.ts';

type Row = OutcomeOf<'rank'>['rows'][number];

const percentOf = ({ count, events }: Row): number => (100 * count) / events || 0;

const FIGURES: Column<Row>[] = [
  {
    key: 'finding',
    title: 'Burden',
    numeric: true,
    value: percentOf,
    render: (row) =>
      row.finding === 'quantified' ? (
        <b>{formatPercent(percentOf(row))}</b>
      ) : (
        <span className="dim">{sentence(row.finding)}</span>
      ),
  },
  {
    key: 'count',
    title: 'Events',
    numeric: true,
    value: ({ count }) => count,
    render: ({ count, finding }) => (finding === 'failed tube' ? '–' : formatCount(count)),
  },
  {
    key: 'interval',
    title: '95% interval',
    numeric: true,
    value: ({ interval }) => interval[0],
    render: ({ interval, finding }) =>
      finding === 'failed tube' ? '–' : interval.map((bound) => formatCount(Math.round(bound))).join(' to '),
  },
  {
    key: 'pattern',
    title: 'Pattern',
    value: ({ description }) =>
      description && description.isCluster !== null ? (description.isCluster ? 'Cluster' : 'Scattered') : '',
  },
  {
    key: 'markers',
    title: 'Differ in',
    value: ({ description }) =>
      description?.isCluster
        ? description.differences
            .slice(0, 3)
            .map(({ marker, shift }) => `${marker} ${shift > 0 ? '↑' : '↓'}`)
            .join(', ')
        : '',
  },
  { key: 'cautions', title: 'Caution', value: ({ cautions }) => sentence(cautions.join('; ')) },
];

/** The group's samples, the most burdened first. */
export function BurdenTable({ group, onOpen }: { group: string; onOpen(): void }): ReactNode {
  const { data, error, loading } = useOperation('rank', { group }, {});
  if (!data)
    return (
      <Empty title={error ? 'There is no table' : 'Ranking every sample…'} text={error && sentence(error)}>
        {!error && <Loader size="sm" />}
      </Empty>
    );
  const open = ({ id }: Row): void => {
    setView({ sample: id });
    onOpen();
  };
  const name: Column<Row> = {
    key: 'sample',
    title: 'Sample',
    value: ({ sample }) => sample,
    render: (row) => (
      <>
        <SampleCautionMark samples={[row.id!]} />{' '}
        <Anchor component="button" size="sm" c="var(--accent)" onClick={() => open(row)}>
          {row.sample}
        </Anchor>
      </>
    ),
  };
  const save = (path: string): Promise<unknown> => operate('rank', { group }, {}, path);
  return (
    <div className="column" aria-busy={loading}>
      <LeftOut failures={data.failures} />
      <DataTable
        label="Samples by burden"
        rows={data.rows}
        columns={[name, ...FIGURES]}
        keyOf={({ sample }) => sample}
      />
      <footer className="footnote">
        A rank says how unusual a cell is. It is no diagnosis.
        <Button
          variant="default"
          onClick={() => attempt(() => withSavedFile('Export the counts', 'burden.csv', save))}
        >
          Export…
        </Button>
      </footer>
    </div>
  );
}
