import { Anchor, Group } from '@mantine/core';
import { IconAlertTriangle } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import type { TriageRecord } from '../../core/session/records.ts';
import { type Column, DataTable } from '../shared/DataTable.tsx';
import { sentence } from '../shared/format.ts';
import { useFocus } from '../state/focus.ts';
import { useStore } from '../state/store.ts';
import { driverTitle, formatScore } from './format.ts';

type Row = TriageRecord['samples'][number];

interface Props {
  record: TriageRecord;
  onOpen(sample: string, driver: number): void;
}

/** The samples, the highest score first. */
export function ScoreTable({ record: { samples, classes, byGates }, onOpen }: Props): ReactNode {
  const present = useStore(({ document }) => document.samples);
  const { sample } = useFocus();
  const link = (text: string, { id }: Row, driver: number, isCurrent = false): ReactNode => (
    <Anchor
      key={text}
      component="button"
      size="sm"
      c="var(--accent)"
      aria-current={isCurrent}
      onClick={() => onOpen(id, driver)}
    >
      {text}
    </Anchor>
  );
  const columns: Column<Row>[] = [
    {
      key: 'sample',
      title: 'Sample',
      value: ({ id }) => present[id].name,
      render: (row) => (
        <Group gap={6} wrap="nowrap">
          {link(present[row.id].name, row, 0, row.id === sample.id)}
          {row.cautions.length > 0 && (
            <IconAlertTriangle size={14} className="caution" title={sentence(row.cautions.join('; '))} />
          )}
        </Group>
      ),
    },
    {
      key: 'score',
      title: 'Score',
      numeric: true,
      hint: `From 0 for surely ${classes.at(-1)} to 1 for surely ${classes[0]}`,
      value: ({ score }) => score,
      render: ({ score }) => <b>{formatScore(score)}</b>,
    },
    {
      key: 'suggested',
      title: 'Most like',
      hint: 'A sample of known class was left out of the learning that scored it',
      value: ({ suggested }) => classes[suggested],
    },
    {
      key: 'known',
      title: 'Known class',
      value: ({ known }) => (known === null ? '' : classes[known]),
      render: ({ known, suggested }) =>
        known !== null && <span className={known === suggested ? 'dim' : 'caution'}>{classes[known]}</span>,
    },
    {
      key: 'drivers',
      title: 'Driven by',
      value: ({ drivers }) => drivers[0]?.name ?? '',
      render: (row) => (
        <Group gap="md" wrap="nowrap">
          {row.drivers.map((driver, place) => link(driverTitle(driver, !byGates), row, place))}
        </Group>
      ),
    },
  ];
  const rows = samples.filter(({ id }) => id in present);
  return <DataTable label="Samples by score" rows={rows} columns={columns} keyOf={({ id }) => id} />;
}
