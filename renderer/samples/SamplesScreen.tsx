import { Anchor, Checkbox, TextInput } from '@mantine/core';
import { IconSearch } from '@tabler/icons-react';
import { type ReactNode, useMemo, useState } from 'react';
import { seriousAmong } from '../../core/cytometry/cautions.ts';
import { cautionsFor } from '../../core/session/cautions.ts';
import type { SampleRecord } from '../../core/session/records.ts';
import { counted } from '../../core/words.ts';
import { CommandButton, CommandMenu } from '../commands/CommandButton.tsx';
import { edit } from '../gating/gate-actions.ts';
import { type Column, DataTable } from '../shared/DataTable.tsx';
import { formatCount } from '../shared/format.ts';
import { searchSamples } from '../shared/search.ts';
import { TextCell } from '../shared/TextCell.tsx';
import { samplesInOrder } from '../state/focus.ts';
import { setState, setView, useStore, type State } from '../state/store.ts';
import { toggled } from '../state/view.ts';
import { Markers } from './Markers.tsx';

const TICKED_ACTIONS = ['add-detail', 'move-samples', 'remove-samples'];

const lookUp = (pairs: [string, string][], name: string): string =>
  pairs.find(([key]) => key === name)?.[1] ?? '';

function tickColumn(rows: SampleRecord[], ticked: string[]): Column<SampleRecord> {
  const isTicked = new Set(ticked);
  const all = rows.length > 0 && rows.every(({ id }) => isTicked.has(id));
  return {
    key: 'tick',
    title: '',
    value: () => null,
    header: (
      <Checkbox
        aria-label="Choose all"
        checked={all}
        onChange={() => setState({ ticked: all ? [] : rows.map(({ id }) => id) })}
      />
    ),
    render: ({ id, name }) => (
      <Checkbox
        aria-label={`Choose ${name}`}
        checked={isTicked.has(id)}
        onChange={() => setState({ ticked: toggled(ticked, id) })}
      />
    ),
  };
}

function detailColumn(name: string): Column<SampleRecord> {
  return {
    key: `detail ${name}`,
    title: name,
    value: ({ details }) => lookUp(details, name),
    render: ({ id, name: sample, details }) => (
      <TextCell
        aria-label={`${name} of ${sample}`}
        size={12}
        value={lookUp(details, name)}
        onCommit={(text) => edit({ type: 'setDetails', details: [[id, [[name, text]]]] })}
      />
    ),
  };
}

function columnsOf({ document, problems, view }: State): Column<SampleRecord>[] {
  const { samples, groups, files } = document;
  const details = new Set(Object.values(samples).flatMap((sample) => sample.details.map(([name]) => name)));
  const noteOf = ({ id }: SampleRecord): string =>
    problems[id]
      ? `The file is ${problems[id]}.`
      : seriousAmong(cautionsFor(document, id))
          .map(({ message }) => message)
          .join(' ');
  return [
    {
      key: 'name',
      title: 'Sample',
      value: ({ name }) => name,
      render: ({ id, name }) => (
        <Anchor
          component="button"
          size="sm"
          c="var(--accent)"
          onClick={() => setView({ sample: id, screen: 'gating' })}
        >
          {name}
        </Anchor>
      ),
    },
    { key: 'group', title: 'Group', value: ({ group }) => groups[group].name },
    {
      key: 'events',
      title: 'Events',
      numeric: true,
      value: ({ id }) => files[id].events,
      render: ({ id }) => formatCount(files[id].events),
    },
    ...[...details].map(detailColumn),
    ...view.keywords.map((name): Column<SampleRecord> => ({
      key: `keyword ${name}`,
      title: name,
      value: ({ id }) => lookUp(files[id].keywords, name),
    })),
    {
      key: 'warnings',
      title: 'Warnings',
      value: noteOf,
      render: (sample) => (
        <span className="caution" title={noteOf(sample)}>
          {noteOf(sample)}
        </span>
      ),
    },
  ];
}

export function SamplesScreen(): ReactNode {
  const state = useStore();
  const { document, ticked } = state;
  const [query, setQuery] = useState('');
  const rows = useMemo(() => searchSamples(document, samplesInOrder(document), query), [document, query]);
  const chosen = ticked.filter((id) => id in document.samples).length;
  return (
    <div className="screen">
      <main className="column">
        <h1 hidden>Samples</h1>
        <div className="bar">
          <TextInput
            w={220}
            aria-label="Search samples"
            placeholder="Search names and keywords"
            leftSection={<IconSearch size={14} />}
            value={query}
            onChange={({ target }) => setQuery(target.value)}
          />
          <span className="dim" role="status">
            {counted(rows.length, 'sample')}
          </span>
          <span className="spacer" />
          <CommandMenu label={`${chosen} chosen`} ids={TICKED_ACTIONS} />
          <CommandButton id="which-markers-by-class" label="Which markers matter?" />
          <CommandButton id="keyword-column" label="Keywords…" />
          <CommandButton id="import-details" label="Import details…" />
          <CommandButton id="add-samples" />
        </div>
        <DataTable
          label="Table of samples"
          rows={rows}
          columns={[tickColumn(rows, ticked), ...columnsOf(state)]}
          keyOf={({ id }) => id}
        />
      </main>
      <Markers />
    </div>
  );
}
