import { NativeSelect } from '@mantine/core';
import { useState, type ReactNode } from 'react';
import { wellOf } from '../../core/cytometry/wells.ts';
import type { SampleStatistics } from '../../core/operations/statistics/operation.ts';
import { listed } from '../../core/words.ts';
import { PopulationSelect } from '../shared/PopulationSelect.tsx';
import { detailsIn, focusOf, useFocus } from '../state/focus.ts';
import { setView, useStore } from '../state/store.ts';
import { showGate } from '../state/view.ts';
import { GroupPlot, type ChartProps } from './GroupPlot.tsx';
import { PlateMap } from './PlateMap.tsx';

/** One figure of a population's row. */
export interface Measure {
  format(value: number | null): string;
  value: string;
  label: string;
  of(row: SampleStatistics['rows'][number]): number | null;
}

export function figureOf({ rows }: SampleStatistics, path: string, measure: Measure): number | null {
  const row = rows.find((own) => own.path === path);
  return row ? measure.of(row) : null;
}

interface Props {
  kind: 'groups' | 'plate';
  samples: SampleStatistics[];
  measure: Measure;
}

/** One statistic of one population, across the group's samples. */
export function CohortChart({ kind, samples: counted, measure }: Props): ReactNode {
  const { nodes, group, selected } = useFocus();
  const document = useStore((state) => state.document);
  const [wanted, setWanted] = useState(selected?.id ?? null);
  const details = detailsIn(document, group.id);
  const [detail, setDetail] = useState(details[0] ?? '');
  const node = nodes.get(wanted ?? '') ?? [...nodes.values()].at(-1)!;
  const values = counted.map((own) => ({
    sample: own.id!,
    name: own.sample,
    value: figureOf(own, node.path, measure),
  }));
  const chart: ChartProps = {
    title: `${node.name}${node.imputed.length > 0 ? ' (imputed)' : ''}: ${measure.label}`,
    figures: values.flatMap(({ value, ...own }) => (value === null ? [] : { ...own, value })),
    format: measure.format,
    onOpen(sample) {
      setView({ screen: 'gating', sample, grid: false });
      showGate(focusOf()!.nodes.get(node.id)!);
    },
  };
  const { samples, files } = document;
  const lacking = values.flatMap(({ name, value }) => (value === null ? name : []));
  const doubted = counted.flatMap(({ sample, rows }) => (rows[0]?.cautions.length ? sample : []));
  return (
    <>
      <div className="bar">
        <PopulationSelect label="Population" none={null} value={node.id} onChange={setWanted} />
        {kind === 'groups' && (
          <NativeSelect
            label="Groups"
            value={detail}
            data={[...details, { value: '', label: 'All samples together' }]}
            onChange={({ target }) => setDetail(target.value)}
          />
        )}
        {doubted.length > 0 && <span className="notice">With warnings: {listed(doubted, 3)}.</span>}
        {lacking.length > 0 && <span className="notice">No value for {listed(lacking, 3)}.</span>}
      </div>
      {kind === 'groups' ? (
        <GroupPlot
          {...chart}
          groupOf={(id) =>
            detail ? (new Map(samples[id].details).get(detail) ?? 'Not given') : 'All samples'
          }
        />
      ) : (
        <PlateMap
          {...chart}
          wellOf={(id) => wellOf(samples[id].name, [...samples[id].details, ...files[id].keywords])}
        />
      )}
    </>
  );
}
