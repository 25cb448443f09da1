import { Checkbox, Loader, NativeSelect, SegmentedControl } from '@mantine/core';
import { useState, type ReactNode } from 'react';
import { statisticKind, USUAL_STATISTICS } from '../../core/cytometry/statistic-kinds.ts';
import type { SampleStatistics } from '../../core/operations/statistics/operation.ts';
import { CommandButton } from '../commands/CommandButton.tsx';
import { useOperation } from '../engine/use-answer.ts';
import { CautionMark } from '../shared/Cautions.tsx';
import { DataTable, type Column } from '../shared/DataTable.tsx';
import { Empty } from '../shared/Empty.tsx';
import { GroupSelect } from '../shared/GroupSelect.tsx';
import { formatCount, formatPercent, formatValue, sentence } from '../shared/format.ts';
import { LeftOut } from '../shared/messages.tsx';
import { markerOf, ownAxis } from '../state/axes.ts';
import { useFocus, type Focus } from '../state/focus.ts';
import { setView, useStore } from '../state/store.ts';
import { toggled } from '../state/view.ts';
import { CohortChart, figureOf, type Measure } from './CohortChart.tsx';

const FREQUENCIES: Measure[] = [
  {
    value: 'percent_of_parent',
    label: '% of parent',
    format: formatPercent,
    of: (row) => row.percentOfParent,
  },
  {
    value: 'percent_of_total',
    label: '% of all events',
    format: formatPercent,
    of: (row) => row.percentOfTotal,
  },
  { value: 'count', label: 'Events', format: formatCount, of: (row) => row.count },
];

const VIEWS = [
  { value: 'table', label: 'Table' },
  { value: 'groups', label: 'By group' },
  { value: 'plate', label: 'Plate' },
];

function measuresIn(samples: readonly SampleStatistics[], { group }: Focus): Measure[] {
  const all = samples
    .flatMap(({ rows }) => rows[0]?.intensities ?? [])
    .map(({ statistic, channel }): Measure => ({
      value: `${statistic} ${channel}`,
      label: `${statisticKind(statistic).label} ${markerOf(group, ownAxis(channel))}`,
      format: formatValue,
      of: ({ intensities }) =>
        intensities.find((own) => own.statistic === statistic && own.channel === channel)?.value ?? null,
    }));
  return [...FREQUENCIES, ...new Map(all.map((measure) => [measure.value, measure])).values()];
}

/** A row per sample and a column per population. */
function Pivot({ samples, measure }: { samples: SampleStatistics[]; measure: Measure }): ReactNode {
  const { nodes } = useFocus();
  const all = [...nodes.values()];
  const columns = all.map(({ id, name, path, parent, imputed }): Column<SampleStatistics> => {
    const value = (sample: SampleStatistics): number | null => figureOf(sample, path, measure);
    const hasNamesake = parent !== null && all.some((other) => other.name === name && other.id !== id);
    return {
      key: id,
      title: `${hasNamesake ? `${nodes.get(parent)!.name} › ` : ''}${name}${imputed.length > 0 ? ' (imputed)' : ''}`,
      hint: path,
      numeric: true,
      value,
      render: (row) => measure.format(value(row)),
    };
  });
  const sampleColumn: Column<SampleStatistics> = {
    key: 'sample',
    title: 'Sample',
    value: ({ sample }) => sample,
    render: ({ sample, rows }) => (
      <>
        <CautionMark cautions={rows[0]?.cautions ?? []} /> {sample}
      </>
    ),
  };
  return (
    <DataTable
      label="Table of statistics"
      rows={samples}
      columns={[sampleColumn, ...columns]}
      keyOf={({ sample }) => sample}
    />
  );
}

export function StatisticsScreen(): ReactNode {
  const focus = useFocus();
  const statistics = useStore(({ view }) => view.statistics);
  const { group, nodes } = focus;
  const { data, error, loading } = useOperation(
    'statistics',
    nodes.size > 0 ? { group: group.id } : null,
    { statistics },
    group.id,
  );
  const [wanted, setWanted] = useState('percent_of_parent');
  const measures = measuresIn(data?.samples ?? [], focus);
  const chosen = measures.find(({ value }) => value === wanted) ?? measures[0];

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
          data={measures.map(({ value, label }) => ({ value, label }))}
          value={chosen.value}
          onChange={({ target }) => setWanted(target.value)}
        />
        <hr />
        <span className="dim">For each channel:</span>
        {USUAL_STATISTICS.map((name) => (
          <Checkbox
            key={name}
            mx={4}
            label={statisticKind(name).label}
            checked={statistics.includes(name)}
            onChange={() => setView({ statistics: toggled(statistics, name) })}
          />
        ))}
        {loading && <Loader size="xs" />}
        <span className="spacer" />
        <CommandButton id="export-csv" label="Export CSV…" />
        <CommandButton id="export-xlsx" label="Export xlsx…" primary />
      </div>
      {data && <LeftOut failures={data.failures} />}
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
          <Pivot samples={data.samples} measure={chosen} />
        ) : (
          <CohortChart kind={kind} samples={data.samples} measure={chosen} />
        ))}
    </main>
  );
}
