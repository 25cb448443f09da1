import { UnstyledButton } from '@mantine/core';
import { useVirtualizer } from '@tanstack/react-virtual';
import { type ReactNode, useMemo, useRef, useState } from 'react';

const ROW_HEIGHT = 30;
const { compare } = new Intl.Collator('en', { numeric: true });

export interface Column<Row> {
  key: string;
  title: string;
  /** What the column sorts by, and shows unless it has `render`. */
  value(row: Row): string | number | null;
  render?(row: Row): ReactNode;
  /** In place of the title, for a column that does not sort. */
  header?: ReactNode;
  numeric?: boolean;
  hint?: string;
}

interface Props<Row> {
  label: string;
  rows: readonly Row[];
  columns: readonly Column<Row>[];
  keyOf(row: Row): string | number;
}

/** Doses such as 0.005 and 0.05 are text in a table of details, and must still sort as numbers. */
function order(a: string | number | null, b: string | number | null): number {
  const difference = Number(a || (a === 0 ? 0 : NaN)) - Number(b || (b === 0 ? 0 : NaN));
  return Number.isNaN(difference) ? compare(String(a ?? ''), String(b ?? '')) : difference;
}

/** A sortable table that draws only the rows in sight. */
export function DataTable<Row>({ label, rows, columns, keyOf }: Props<Row>): ReactNode {
  const [sort, setSort] = useState<{ key: string; way: number } | null>(null);
  const sorted = useMemo(() => {
    const column = columns.find(({ key }) => key === sort?.key);
    return column ? rows.toSorted((a, b) => sort!.way * order(column.value(a), column.value(b))) : rows;
  }, [rows, columns, sort]);
  const scroller = useRef<HTMLDivElement>(null);
  const list = useVirtualizer({
    count: sorted.length,
    getScrollElement: () => scroller.current,
    estimateSize: () => ROW_HEIGHT,
    overscan: 10,
  });
  const items = list.getVirtualItems();

  return (
    <div className="scroll" ref={scroller} tabIndex={0} role="region" aria-label={label}>
      <table className="table" aria-rowcount={sorted.length + 1}>
        <thead>
          <tr>
            {columns.map(({ key, title, header, numeric, hint }) => {
              const way = sort?.key === key ? sort.way : 0;
              return (
                <th
                  key={key}
                  title={hint}
                  className={numeric ? 'number' : undefined}
                  style={header ? { width: 0 } : undefined}
                  aria-sort={way ? (way > 0 ? 'ascending' : 'descending') : undefined}
                >
                  {header ?? (
                    <UnstyledButton
                      fz="sm"
                      fw={600}
                      onClick={() => setSort(way < 0 ? null : { key, way: way ? -1 : 1 })}
                    >
                      {title}
                      {way !== 0 && (way > 0 ? ' ↑' : ' ↓')}
                    </UnstyledButton>
                  )}
                </th>
              );
            })}
          </tr>
        </thead>
        <tbody>
          <tr aria-hidden style={{ height: items[0]?.start ?? 0 }} />
          {items.map(({ index }) => (
            <tr key={keyOf(sorted[index])} aria-rowindex={index + 2}>
              {columns.map(({ key, value, render = value, numeric }) => (
                <td key={key} className={numeric ? 'number' : undefined}>
                  {render(sorted[index])}
                </td>
              ))}
            </tr>
          ))}
          <tr aria-hidden style={{ height: list.getTotalSize() - (items.at(-1)?.end ?? 0) }} />
        </tbody>
      </table>
    </div>
  );
}
