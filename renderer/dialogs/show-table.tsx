import { Modal, TextInput } from '@mantine/core';
import { type ReactNode, useState } from 'react';
import { DataTable } from '../shared/DataTable.tsx';
import { matches } from '../shared/search.ts';
import { type Close, showDialog } from './show-dialog.ts';

interface Props {
  title: string;
  header: string[];
  rows: string[][];
  footer?: ReactNode;
}

function TableDialog({ title, header, rows, footer, close }: Props & { close: Close<never> }): ReactNode {
  const [query, setQuery] = useState('');
  const columns = header.map((heading, index) => ({
    key: heading,
    title: heading,
    value: (row: string[]) => row[index],
    render: (row: string[]) => <span title={row[index]}>{row[index]}</span>,
  }));
  const shown = rows.filter((row) => matches(row.join(' '), query));
  return (
    <Modal opened title={title} size={760} onClose={() => close(null)}>
      <TextInput
        data-autofocus
        mb="xs"
        aria-label="Search"
        placeholder="Search"
        value={query}
        onChange={({ target }) => setQuery(target.value)}
      />
      <div className="column" style={{ height: '60vh' }}>
        <DataTable label={title} rows={shown} columns={columns} keyOf={(row) => rows.indexOf(row)} />
      </div>
      {footer}
    </Modal>
  );
}

/** A table to read and search. */
export function showTable(props: Props): Promise<unknown> {
  return showDialog((close) => <TableDialog {...props} close={close} />);
}
