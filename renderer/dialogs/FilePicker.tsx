// Browser mode's own file dialog: a page cannot learn paths from the browser's.
import { ActionIcon, Button, Group, Modal, TextInput } from '@mantine/core';
import { IconArrowUp, IconFile, IconFolder } from '@tabler/icons-react';
import { useVirtualizer } from '@tanstack/react-virtual';
import { type MouseEvent, type ReactNode, useEffect, useState } from 'react';
import type { Listing } from '../../core/api/requests.ts';
import type { OpenRequest, SaveRequest } from '../../core/api/shell.ts';
import { messageOf } from '../../core/errors.ts';
import { counted } from '../../core/words.ts';
import { call } from '../engine/connection.ts';
import { toggled } from '../state/view.ts';
import type { Close } from './show-dialog.ts';

type Entry = Listing['entries'][number];

let lastFolder: string | undefined;

/** The top of a drive ends in a separator already. */
const pathIn = ({ path, separator }: Listing, name: string): string =>
  path.endsWith(separator) ? path + name : path + separator + name;

interface EntriesProps {
  entries: Entry[];
  chosen: string[];
  onClick(entry: Entry, event: MouseEvent): void;
  onOpen(entry: Entry): void;
}

function Entries({ entries, chosen, onClick, onOpen }: EntriesProps): ReactNode {
  const [scroller, setScroller] = useState<HTMLDivElement | null>(null);
  const list = useVirtualizer({
    count: entries.length,
    getScrollElement: () => scroller,
    estimateSize: () => 28,
    overscan: 20,
  });
  return (
    <div
      ref={setScroller}
      style={{ height: 320, overflow: 'auto', border: '1px solid var(--line)', borderRadius: 6 }}
    >
      {entries.length === 0 && (
        <p className="dim" style={{ textAlign: 'center' }}>
          Nothing here can be opened.
        </p>
      )}
      <div style={{ position: 'relative', height: list.getTotalSize() }}>
        {list.getVirtualItems().map(({ index, start }) => {
          const entry = entries[index];
          return (
            <button
              key={entry.path}
              type="button"
              className="row"
              aria-pressed={entry.folder ? undefined : chosen.includes(entry.path)}
              style={{ position: 'absolute', top: start }}
              onClick={(event) => onClick(entry, event)}
              onDoubleClick={() => onOpen(entry)}
            >
              {entry.folder ? <IconFolder size={16} color="var(--accent)" /> : <IconFile size={16} />}
              <span className="clip">{entry.name}</span>
            </button>
          );
        })}
      </div>
    </div>
  );
}

export function FilePicker({
  request,
  close,
}: {
  request: OpenRequest | SaveRequest;
  close: Close<string[]>;
}): ReactNode {
  const { kind, extensions } =
    'kind' in request ? request : { kind: 'save', extensions: request.name.split('.').slice(1).slice(-1) };
  const [listing, setListing] = useState<Listing>();
  const [typed, setTyped] = useState<string>();
  const [error, setError] = useState<string>();
  const [chosen, setChosen] = useState<string[]>([]);
  const [name, setName] = useState('name' in request ? request.name : '');

  async function go(path?: string): Promise<void> {
    try {
      const next = await call('listFolder', { path });
      lastFolder = next.path;
      setListing(next);
      setChosen(next.file && kind !== 'folder' ? [next.file] : []);
      setTyped((text) => (text === path ? undefined : text));
      setError(undefined);
    } catch (fault) {
      setError(messageOf(fault));
    }
  }
  useEffect(() => void go(lastFolder), []);

  function visit(path: string): void {
    setTyped(undefined);
    void go(path);
  }
  function onClick(entry: Entry, { shiftKey, ctrlKey, metaKey, detail }: MouseEvent): void {
    // The second half of a double click lands on the new folder's rows.
    if (entry.folder) return detail > 1 ? undefined : visit(entry.path);
    if (kind === 'save') return setName(entry.name);
    if (kind === 'folder') return;
    const paths = entries.map(({ path }) => path);
    const [from, to] = [chosen[0] ?? entry.path, entry.path]
      .map((path) => paths.indexOf(path))
      .sort((a, b) => a - b);
    if (kind === 'files' && shiftKey) setChosen(paths.slice(from, to + 1));
    else setChosen(kind === 'files' && (ctrlKey || metaKey) ? toggled(chosen, entry.path) : [entry.path]);
  }

  const entries =
    listing?.entries.filter(
      (entry) =>
        entry.folder ||
        (extensions?.some((extension) => entry.name.toLowerCase().endsWith(`.${extension}`)) ?? true),
    ) ?? [];
  const ending = extensions?.length ? `.${extensions[0]}` : '';
  const saved = kind === 'save' && (name.toLowerCase().endsWith(ending) ? name : name + ending);
  const replaces = listing?.entries.some((entry) => entry.name.toLowerCase() === (saved || '').toLowerCase());
  const result =
    !listing || typed !== undefined
      ? []
      : saved
        ? [pathIn(listing, saved)]
        : chosen.length > 0 || kind === 'file'
          ? chosen
          : [listing.path];
  const action = saved
    ? replaces
      ? 'Replace'
      : 'Save'
    : chosen.length > 1
      ? `Open ${counted(chosen.length, 'file')}`
      : chosen.length === 1 || kind === 'file'
        ? 'Open'
        : 'Open this folder';
  const isReady = result.length > 0 && !(saved && (name.trim() === '' || /[\\/]/.test(name)));

  return (
    <Modal opened title={request.title} size={640} onClose={() => close(null)}>
      <Group gap={6} mb={6} align="start" wrap="nowrap">
        <ActionIcon
          variant="default"
          size={30}
          aria-label="Up one folder"
          disabled={!listing?.parent}
          onClick={() => visit(listing!.parent!)}
        >
          <IconArrowUp size={16} />
        </ActionIcon>
        <TextInput
          data-autofocus={!saved || undefined}
          flex={1}
          aria-label="Location"
          error={error}
          value={typed ?? listing?.path ?? ''}
          onChange={({ target }) => setTyped(target.value)}
          onKeyDown={({ key }) => key === 'Enter' && (typed ? go(typed) : isReady && close(result))}
        />
      </Group>
      <Group gap={4} mb={6}>
        {listing?.places.map((place) => (
          <Button
            key={place.name + place.path}
            title={place.path}
            variant="subtle"
            color="gray"
            size="compact-xs"
            onClick={() => visit(place.path)}
          >
            {place.name}
          </Button>
        ))}
      </Group>
      <Entries
        entries={entries}
        chosen={chosen}
        onClick={onClick}
        onOpen={({ path }) => chosen.includes(path) && close([path])}
      />
      <Group gap="xs" mt="sm" justify="end">
        {saved && (
          <TextInput
            data-autofocus
            flex={1}
            aria-label="File name"
            value={name}
            onChange={({ target }) => setName(target.value)}
            onKeyDown={({ key }) => key === 'Enter' && isReady && !replaces && close(result)}
          />
        )}
        <Button variant="default" onClick={() => close(null)}>
          Cancel
        </Button>
        <Button color={replaces ? 'red' : undefined} disabled={!isReady} onClick={() => close(result)}>
          {action}
        </Button>
      </Group>
    </Modal>
  );
}
