import { Menu } from '@mantine/core';
import { IconAlertTriangle, IconEye, IconPencil, IconPin, IconStack2, IconWand } from '@tabler/icons-react';
import {
  type DragEvent,
  type KeyboardEvent,
  memo,
  type MouseEvent,
  type ReactNode,
  useEffect,
  useState,
} from 'react';
import { CommandItems } from '../commands/CommandButton.tsx';
import { run } from '../commands/run.ts';
import { countOf, type Counts, shareOf } from '../engine/use-counts.ts';
import { reasonsOf } from '../review/queue.ts';
import { formatCount, formatPercent, sentence } from '../shared/format.ts';
import { TextCell } from '../shared/TextCell.tsx';
import { type Node, useFocus } from '../state/focus.ts';
import { getState, setState, setView, useStore } from '../state/store.ts';
import { goInside, showGate, stepPopulation, toggled } from '../state/view.ts';
import { edit } from './gate-actions.ts';

const DRAGGED = 'application/x-sluice-gate';
const rowId = (node: Node | null): string => `population-${node?.id ?? 'all'}`;

export const GATE_MENU = [
  'go-inside',
  'rename',
  'recolour',
  'overlay-population',
  'split',
  'split-into',
  'which-markers',
  'tailor',
  'reset-gate',
  'share-gate',
  'pin',
  'copy-gate',
  'paste-gate',
  'move-gate',
  'export-population',
  'delete-gate',
];

function NameField({ node: { id, name } }: { node: Node }): ReactNode {
  // Undo straight after drawing means the gate, not the name that nobody has typed yet.
  function onKeyDown({ key, ctrlKey, metaKey, currentTarget }: KeyboardEvent<HTMLInputElement>): void {
    if (key !== 'z' || !(ctrlKey || metaKey) || currentTarget.value !== name) return;
    currentTarget.blur();
    run('undo');
  }
  return (
    <TextCell
      autoFocus
      className="boxed"
      aria-label="Name of the population"
      value={name}
      onCommit={(text) => edit({ type: 'renamePopulation', population: id, name: text })}
      onDone={() => getState().renaming === id && setState({ renaming: null })}
      onKeyDown={onKeyDown}
      onClick={(event) => event.stopPropagation()}
      onDoubleClick={(event) => event.stopPropagation()}
    />
  );
}

function LearnedMark({ reasons }: { reasons: string[] }): ReactNode {
  if (reasons.length === 0) return <IconWand size={14} role="img" className="dim" title="Learned" />;
  return (
    <IconAlertTriangle size={14} role="img" className="caution" title={`Doubtful: ${reasons.join(', ')}`} />
  );
}

function Row({
  node,
  counts,
  onMenu,
}: {
  node: Node | null;
  counts: Counts;
  onMenu(event: MouseEvent): void;
}): ReactNode {
  const { selected, population, group } = useFocus();
  const renaming = useStore((state) => state.renaming);
  const overlaid = useStore(({ view }) => view.overlaidPopulations);
  const id = node?.id ?? null;
  const fault = id === null ? undefined : counts?.counts[id];

  function onDrop({ dataTransfer, ctrlKey, altKey }: DragEvent): void {
    const gate = dataTransfer.getData(DRAGGED);
    if (gate && gate !== node?.gate.id)
      void edit(
        ctrlKey || altKey
          ? { type: 'copyGate', gate, group: group.id, parent: id }
          : { type: 'moveGate', gate, parent: id },
      );
  }
  return (
    <div
      id={rowId(node)}
      className="row"
      role="treeitem"
      aria-level={(node?.depth ?? -1) + 2}
      aria-selected={node === (selected ?? population)}
      title={node?.path}
      style={{ paddingLeft: 12 + 11 * Math.min(10, node?.depth ?? 0) }}
      draggable={node !== null && renaming !== id}
      onClick={({ ctrlKey, metaKey }) =>
        id && (ctrlKey || metaKey) ? setView({ overlaidPopulations: toggled(overlaid, id) }) : showGate(node)
      }
      onDoubleClick={() => goInside(node)}
      onContextMenu={(event) => {
        showGate(node);
        onMenu(event);
      }}
      onDragStart={({ dataTransfer }) => dataTransfer.setData(DRAGGED, node!.gate.id)}
      onDragOver={(event) => event.dataTransfer.types.includes(DRAGGED) && event.preventDefault()}
      onDrop={onDrop}
    >
      {node && <span className="swatch" style={{ background: node.colour }} />}
      {node && renaming === id ? (
        <NameField node={node} />
      ) : (
        <span className="clip spacer" data-name>
          {node?.name ?? 'All events'}
        </span>
      )}
      {node === population && <IconEye size={14} role="img" className="dim" title="On the plot" />}
      {id && overlaid.includes(id) && <IconStack2 size={14} role="img" title="Overlaid" />}
      {node?.gate.pinned && <IconPin size={14} role="img" className="dim" title="Pinned" />}
      {node?.version?.origin === 'learned' && <LearnedMark reasons={reasonsOf(node.version)} />}
      {node?.tailored && (
        <IconPencil size={14} role="img" color="var(--accent)" title="Tailored to this sample" />
      )}
      {typeof fault === 'string' && (
        <IconAlertTriangle size={14} role="img" className="caution" title={sentence(fault)} />
      )}
      {node && node.imputed.length > 0 && (
        <span
          className="caution"
          role="img"
          title={`An estimate: it rests on imputed ${node.imputed.join(', ')}`}
        >
          ≈
        </span>
      )}
      <span className="dim" data-count>
        {formatCount(countOf(counts, id))}
      </span>
      <span className="percent">{node && formatPercent(shareOf(counts, node))}</span>
    </div>
  );
}

export const GateTree = memo(function GateTree({ counts }: { counts: Counts }): ReactNode {
  const { nodes, selected, population } = useFocus();
  const [menuAt, setMenuAt] = useState<{ left: number; top: number } | null>(null);
  const active = rowId(selected ?? population);
  useEffect(() => void document.getElementById(active)?.scrollIntoView({ block: 'nearest' }), [active]);

  function onMenu(event: MouseEvent): void {
    event.preventDefault();
    setMenuAt({ left: event.clientX, top: event.clientY });
  }
  function onKeyDown(event: KeyboardEvent): void {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (
      !step ||
      event.target !== event.currentTarget ||
      event.shiftKey ||
      event.altKey ||
      event.ctrlKey ||
      event.metaKey
    )
      return;
    event.preventDefault();
    stepPopulation(step);
  }
  return (
    <section className="column">
      <header className="panel-head">
        <h2 className="heading spacer">Populations</h2>
        <span className="heading">% of parent</span>
      </header>
      <div
        className="scroll"
        role="tree"
        aria-label="Populations"
        aria-activedescendant={active}
        tabIndex={0}
        onKeyDown={onKeyDown}
      >
        {[null, ...nodes.values()].map((node) => (
          <Row key={rowId(node)} node={node} counts={counts} onMenu={onMenu} />
        ))}
      </div>
      {nodes.size === 0 && (
        <p className="dim" style={{ flex: 6, margin: 12 }}>
          No gates yet. Pick a shape above the plot, and draw one.
        </p>
      )}
      {menuAt && (
        <Menu opened onClose={() => setMenuAt(null)} position="bottom-start" returnFocus={false}>
          <Menu.Target>
            <button
              type="button"
              aria-label="Population menu"
              style={{ position: 'fixed', opacity: 0, padding: 0, ...menuAt }}
            />
          </Menu.Target>
          <Menu.Dropdown>
            <CommandItems ids={GATE_MENU} />
          </Menu.Dropdown>
        </Menu>
      )}
    </section>
  );
});
