import { NativeSelect } from '@mantine/core';
import { type ReactNode, useState } from 'react';
import { wellOf } from '../../core/cytometry/wells.ts';
import type { Cell } from '../../core/formats/tables/write-csv.ts';
import { samplesOf } from '../../core/session/document.ts';
import { listed } from '../../core/words.ts';
import { PopulationSelect } from '../shared/PopulationSelect.tsx';
import { detailsIn, focusOf, useFocus } from '../state/focus.ts';
import { setView, useStore } from '../state/store.ts';
import { showGate } from '../state/view.ts';
import { type ChartProps, GroupPlot } from './GroupPlot.tsx';
import { PlateMap } from './PlateMap.tsx';

interface Props extends Pick<ChartProps, 'format'> {
  kind: 'groups' | 'plate';
  table: Cell[][];
  measure: { value: string; label: string };
}

/** One statistic of one population, across the group's samples. */
export function CohortChart({ kind, table: [header, ...body], measure, format }: Props): ReactNode {
  const { nodes, group, selected } = useFocus();
  const document = useStore((state) => state.document);
  const [wanted, setWanted] = useState(selected?.id ?? null);
  const details = detailsIn(document, group.id);
  const [detail, setDetail] = useState(details[0] ?? '');
  const node = nodes.get(wanted ?? '') ?? [...nodes.values()].at(-1)!;
  const values = new Map(
    body
      .filter((cells) => cells[1] === node.path)
      .map((cells) => [cells[0], cells[header.indexOf(measure.value)]]),
  );
  const chart: ChartProps = {
    title: `${node.name}${node.imputed.length > 0 ? ' (imputed)' : ''}: ${measure.label}`,
    figures: samplesOf(document, group.id).flatMap(({ id, name }) => {
      const value = values.get(name);
      return typeof value === 'number' ? { sample: id, name, value } : [];
    }),
    format,
    onOpen(sample) {
      setView({ screen: 'gating', sample, grid: false });
      showGate(focusOf()!.nodes.get(node.id)!);
    },
  };
  const { samples, files } = document;
  const lacking = [...values].flatMap(([name, value]) => (typeof value === 'number' ? [] : String(name)));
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
