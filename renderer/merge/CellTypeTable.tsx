import { Button, CloseButton, Group, NativeSelect } from '@mantine/core';
import type { ReactNode } from 'react';
import type { PlanView } from '../../core/operations/merge/preview.ts';
import type { CellTypes, Sign } from '../../core/formats/tables/cell-types.ts';
import { withChosenFile, withSavedFile } from '../commands/file-commands.ts';
import { call } from '../engine/connection.ts';
import { useAnswer } from '../engine/use-answer.ts';
import { attempt, showNotes } from '../shared/messages.tsx';
import { TextCell } from '../shared/TextCell.tsx';
import { getState, setView, useStore } from '../state/store.ts';

const NEXT: Record<Sign, Sign> = { '': '+', '+': '-', '-': '' };
const SPOKEN: Record<Sign, string> = { '': 'either', '+': 'positive', '-': 'negative' };
const NOTHING: CellTypes = { markers: [], types: [{ name: 'Type 1', signs: [] }] };

function setTypes(cellTypes: CellTypes | null | undefined): void {
  setView({ merge: { ...getState().view.merge, cellTypes } });
}

async function importTypes(path: string): Promise<void> {
  const { cellTypes, notes } = await call('importCellTypes', { path });
  setTypes(cellTypes);
  showNotes('The table of cell types', notes);
}

function Source({ plan, table }: { plan: PlanView; table: CellTypes }): ReactNode {
  const own = useStore(({ view }) => view.merge.cellTypes);
  const { data: builtIn = {} } = useAnswer('builtInTypes', {});
  const automatic = plan.builtIn
    ? `Automatic: ${plan.builtIn}`
    : own === undefined
      ? 'Automatic: none fits'
      : 'Automatic';
  const tables = new Map<string, CellTypes | null | undefined>([
    [automatic, undefined],
    ...(own ? [['Your table', own] as const] : []),
    ...Object.entries(builtIn).map(([name, each]) => [`A copy of ${name}`, each] as const),
    ['None: start from the shared channels', null],
  ]);
  const save = (path: string): Promise<unknown> => call('exportCellTypes', { cellTypes: table, path });
  return (
    <Group gap={6} p="8px 12px">
      <NativeSelect
        aria-label="Table of cell types"
        data={[...tables.keys()]}
        value={[...tables].find(([, each]) => each === own)![0]}
        onChange={({ target }) => setTypes(tables.get(target.value))}
      />
      <Button
        variant="default"
        onClick={() =>
          attempt(() => withChosenFile('Import cell types', ['csv', 'tsv', 'txt', 'xlsx'], importTypes))
        }
      >
        Import…
      </Button>
      <Button
        variant="default"
        disabled={!plan.table}
        onClick={() => attempt(() => withSavedFile('Export the cell types', 'cell types.csv', save))}
      >
        Export…
      </Button>
      <span className="dim">
        The table pairs the clusters of one tube with those of another. Click a sign to change it.
      </span>
    </Group>
  );
}

export function CellTypeTable({ plan }: { plan: PlanView }): ReactNode {
  const table = useStore(({ view }) => view.merge.cellTypes) ?? plan.table ?? NOTHING;
  const { types } = table;
  const markers = plan.markers.filter(({ isControl }) => !isControl);

  function flip(row: number, heading: string): void {
    const isNew = !table.markers.includes(heading);
    const headings = isNew ? [...table.markers, heading] : table.markers;
    const flipped = types.map(({ name, signs }, index) => ({
      name,
      signs: (isNew ? [...signs, '' as const] : signs).map((sign, column) =>
        index === row && headings[column] === heading ? NEXT[sign] : sign,
      ),
    }));
    setTypes({ markers: headings, types: flipped });
  }
  const add = (): void =>
    setTypes({
      ...table,
      types: [...types, { name: `Type ${types.length + 1}`, signs: table.markers.map(() => '') }],
    });

  return (
    <>
      <Source plan={plan} table={table} />
      <table className="table marker-table">
        <thead>
          <tr>
            <th>Cell type</th>
            {markers.map(({ title, peaks }) => (
              <th
                key={title}
                className={peaks ? 'upright' : 'upright dim'}
                title={peaks ? title : 'It has one peak, so its signs are not used'}
              >
                <span>{title}</span>
              </th>
            ))}
            <td className="rest" />
          </tr>
        </thead>
        <tbody>
          {types.map(({ name, signs }, row) => (
            <tr key={row}>
              <th scope="row">
                <TextCell
                  aria-label="Name of the cell type"
                  style={{ width: 160 }}
                  value={name}
                  onCommit={(text) => setTypes({ ...table, types: types.with(row, { name: text, signs }) })}
                />
              </th>
              {markers.map(({ title, heading: known }) => {
                const heading = known ?? title;
                const sign = signs[table.markers.indexOf(heading)] ?? '';
                return (
                  <td key={title} className={sign === '+' ? 'measured' : undefined}>
                    <button
                      type="button"
                      aria-label={`${name}, ${title}: ${SPOKEN[sign]}`}
                      onClick={() => flip(row, heading)}
                    >
                      {sign === '-' ? '−' : sign}
                    </button>
                  </td>
                );
              })}
              <td className="rest">
                {types.length > 1 && (
                  <CloseButton
                    size="sm"
                    aria-label={`Remove ${name}`}
                    onClick={() => setTypes({ ...table, types: types.toSpliced(row, 1) })}
                  />
                )}
              </td>
            </tr>
          ))}
        </tbody>
      </table>
      <Button variant="default" m={12} disabled={table.markers.length === 0} onClick={add}>
        Add a cell type
      </Button>
    </>
  );
}
