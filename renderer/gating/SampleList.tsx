import { TextInput } from '@mantine/core';
import { IconFileAlert, IconPencil, IconSearch, IconStack2, IconStarFilled } from '@tabler/icons-react';
import { useVirtualizer } from '@tanstack/react-virtual';
import { memo, type ReactNode, useEffect, useMemo, useRef, useState } from 'react';
import { inOrder, samplesOf } from '../../core/session/document.ts';
import { CommandButton } from '../commands/CommandButton.tsx';
import { SampleCautionMark } from '../shared/Cautions.tsx';
import { formatCount } from '../shared/format.ts';
import { searchSamples } from '../shared/search.ts';
import { isTailored, useFocus } from '../state/focus.ts';
import { setView, useStore } from '../state/store.ts';
import { toggled } from '../state/view.ts';

function List(): ReactNode {
  const document = useStore((state) => state.document);
  const problems = useStore((state) => state.problems);
  const overlaid = useStore(({ view }) => view.overlaidSamples);
  const current = useFocus().sample.id;
  const [query, setQuery] = useState('');
  const rows = useMemo(() => {
    const groups = inOrder(document.groups);
    return groups.flatMap((group) => {
      const samples = searchSamples(document, samplesOf(document, group.id), query);
      return groups.length > 1 && samples.length > 0 ? [group, ...samples] : samples;
    });
  }, [document, query]);
  const tailored = useMemo(
    () =>
      new Set(
        Object.values(document.versions)
          .filter(isTailored)
          .map(({ sample }) => sample),
      ),
    [document.versions],
  );
  const scroller = useRef<HTMLDivElement>(null);
  const list = useVirtualizer({
    count: rows.length,
    getScrollElement: () => scroller.current,
    estimateSize: () => 28,
    overscan: 8,
  });
  const place = rows.findIndex(({ id }) => id === current);
  useEffect(() => void (place >= 0 && list.scrollToIndex(place)), [list, place]);

  return (
    <section className="sample-list" style={{ height: 84 + 28 * Math.max(2, rows.length) }}>
      <header className="panel-head">
        <h2 className="heading spacer">Samples · {formatCount(Object.keys(document.samples).length)}</h2>
        <CommandButton id="add-samples" iconOnly quiet />
      </header>
      <TextInput
        mx={10}
        mb={6}
        id="sample-search"
        aria-label="Search samples"
        placeholder="Search"
        leftSection={<IconSearch size={14} />}
        value={query}
        onChange={({ target }) => setQuery(target.value)}
        onKeyDown={({ key, currentTarget }) => {
          const first = rows.find((row) => 'group' in row);
          if (key === 'Enter' && first) setView({ sample: first.id });
          if (key === 'Enter' || key === 'Escape') currentTarget.blur();
        }}
      />
      {rows.length === 0 && <p className="dim row">No sample matches.</p>}
      <div className="scroll" ref={scroller} role="listbox" aria-label="Samples" tabIndex={0}>
        <div style={{ position: 'relative', height: list.getTotalSize() }}>
          {list.getVirtualItems().map(({ index, start }) => {
            const { id, name } = rows[index];
            const style = { position: 'absolute', top: start } as const;
            if (!('group' in rows[index]))
              return (
                <div key={id} className="row" style={{ ...style, fontWeight: 600 }} aria-hidden>
                  <span className="clip">{name}</span>
                </div>
              );
            const { events } = document.files[id];
            return (
              <div
                key={id}
                className="row"
                style={style}
                role="option"
                aria-selected={id === current}
                onClick={({ ctrlKey, metaKey }) =>
                  setView(ctrlKey || metaKey ? { overlaidSamples: toggled(overlaid, id) } : { sample: id })
                }
              >
                <span className="clip spacer" title={name}>
                  {name}
                </span>
                {document.samples[id].reference && (
                  <IconStarFilled size={13} role="img" color="var(--accent)" title="Reference" />
                )}
                {overlaid.includes(id) && <IconStack2 size={14} role="img" title="Overlaid" />}
                {tailored.has(id) && (
                  <IconPencil size={14} role="img" color="var(--accent)" title="Has tailored gates" />
                )}
                <SampleCautionMark samples={[id]} />
                {problems[id] && (
                  <IconFileAlert
                    size={14}
                    role="img"
                    color="var(--mantine-color-error)"
                    title={`File ${problems[id]}`}
                  />
                )}
                <span className="dim">{formatCount(events)}</span>
              </div>
            );
          })}
        </div>
      </div>
    </section>
  );
}

export const SampleList = memo(List);
