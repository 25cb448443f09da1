import { Checkbox, Loader, NativeSelect, SegmentedControl } from '@mantine/core';
import { type ReactNode, useState } from 'react';
import type { Cell } from '../../core/formats/tables/write-csv.ts';
import { CommandButton } from '../commands/CommandButton.tsx';
import { useAnswer } from '../engine/use-answer.ts';
import { useCancelOnLeaving } from '../engine/use-cancel.ts';
import { type Column, DataTable } from '../shared/DataTable.tsx';
import { Empty } from '../shared/Empty.tsx';
import { formatCount, formatPercent, formatValue, sentence } from '../shared/format.ts';
import { GroupSelect } from '../shared/GroupSelect.tsx';
import { markerOf, ownAxis } from '../state/axes.ts';
import { type Focus, useFocus } from '../state/focus.ts';
import { setView, useStore } from '../state/store.ts';
import { toggled } from '../state/view.ts';
import { CohortChart } from './CohortChart.tsx';

const FREQUENCIES: Record<string, string> = {
  percent_of_parent: '% of parent',
  percent_of_total: '% of all events',
  count: 'Events',
};
const INTENSITIES: Record<string, string> = {
  median: 'Median',
  mean: 'Mean',
  geomean: 'Geo. mean',
  cv: 'CV',
};
const MAX_NOTES = 5;
const VIEWS = [
  { value: 'table', label: 'Table' },
  { value: 'groups', label: 'By group' },
  { value: 'plate', label: 'Plate' },
];

/** A sample's rows of the engine's table, by the paths of their populations. */
type Row = [sample: string, byPath: Map<Cell, Cell[]>];

function measuresIn(header: Cell[], { group }: Focus): { value: string; label: string }[] {
  const intensities = header.map(String).flatMap((value) => {
    const [statistic, ...channel] = value.split(' ');
    return Object.hasOwn(INTENSITIES, statistic)
      ? [{ value, label: `${INTENSITIES[statistic]} ${markerOf(group, ownAxis(channel.join(' ')))}` }]
      : [];
  });
  return [...Object.entries(FREQUENCIES).map(([value, label]) => ({ value, label })), ...intensities];
}

const formatOf = (measure: string): typeof formatValue =>
  measure === 'count' ? formatCount : measure in FREQUENCIES ? formatPercent : formatValue;

/** A row per sample and a column per population. */
function Pivot({ table: [header, ...body], measure }: { table: Cell[][]; measure: string }): ReactNode {
  const { nodes } = useFocus();
  const rows = [...Map.groupBy(body, ([sample]) => String(sample))].map(([sample, own]): Row => [
    sample,
    new Map(own.map((cells) => [cells[1], cells])),
  ]);
  const format = formatOf(measure);
  const all = [...nodes.values()];
  const columns = all.map(({ id, name, path, parent, imputed }): Column<Row> => {
    const value = ([, byPath]: Row): number | null =>
      (byPath.get(path)?.[header.indexOf(measure)] ?? null) as number | null;
    const hasNamesake = parent !== null && all.some((other) => other.name === name && other.id !== id);
    return {
      key: id,
      title: `${hasNamesake ? `${nodes.get(parent)!.name} › ` : ''}${name}${imputed.length > 0 ? ' (imputed)' : ''}`,
      hint: path,
      numeric: true,
      value,
      render: (row) => format(value(row)),
    };
  });
  return (
    <DataTable
      label="Table of statistics"
      rows={rows}
      columns={[{ key: 'sample', title: 'Sample', value: ([sample]) => sample }, ...columns]}
      keyOf={([sample]) => sample}
    />
  );
}

export function StatisticsScreen(): ReactNode {
  const focus = useFocus();
  const statistics = useStore(({ view }) => view.statistics);
  const { group, nodes } = focus;
  useCancelOnLeaving('statistics');
  const { data, error, loading } = useAnswer(
    'statistics',
    nodes.size > 0 ? { group: group.id, statistics } : null,
    group.id,
  );
  const [wanted, setWanted] = useState('percent_of_parent');
  const measures = measuresIn(data?.table[0] ?? [], focus);
  const chosen = measures.find(({ value }) => value === wanted) ?? measures[0];
  const measure = chosen.value;
  const [kind, setKind] = useState<'table' | 'groups' | 'plate'>('table');

  return (
    <main className="column" aria-busy={loading}>
      <h1 hidden>Statistics</h1>
      <div className="bar">
        <GroupSelect />
        <SegmentedControl
          size="xs"
          data={VIEWS}
          value={kind}
          onChange={(next) => setKind(next as typeof kind)}
        />
        <NativeSelect
          aria-label="Statistic"
          w={180}
          data={measures}
          value={measure}
          onChange={({ target }) => setWanted(target.value)}
        />
        <hr />
        <span className="dim">For each channel:</span>
        {Object.entries(INTENSITIES).map(([name, label]) => (
          <Checkbox
            key={name}
            mx={4}
            label={label}
            checked={statistics.includes(name)}
            onChange={() => setView({ statistics: toggled(statistics, name) })}
          />
        ))}
        {loading && <Loader size="xs" />}
        <span className="spacer" />
        <CommandButton id="export-csv" label="Export CSV…" />
        <CommandButton id="export-xlsx" label="Export xlsx…" primary />
      </div>
      {data && data.notes.length > 0 && (
        <div className="notice" style={{ margin: 12 }}>
          Samples left out: {data.notes.length}. {data.notes.slice(0, MAX_NOTES).join(' ')}
        </div>
      )}
      {nodes.size === 0 && (
        <Empty
          title="There is nothing to count yet"
          text="Draw a gate, and its counts for every sample appear here."
        >
          <CommandButton id="show-gating" primary />
        </Empty>
      )}
      {error && <Empty title="The table could not be made" text={sentence(error)} />}
      {data &&
        (kind === 'table' ? (
          <Pivot table={data.table} measure={measure} />
        ) : (
          <CohortChart kind={kind} table={data.table} measure={chosen} format={formatOf(measure)} />
        ))}
    </main>
  );
}
