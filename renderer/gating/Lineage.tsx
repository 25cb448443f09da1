import { IconChevronRight } from '@tabler/icons-react';
import { Fragment, type ReactNode, useEffect, useRef } from 'react';
import { clamp } from '../../core/math/vector.ts';
import type { Counts } from '../engine/use-counts.ts';
import { axesOf, axesOfGate, axisKey } from '../state/axes.ts';
import { ancestryOf, type Focus, type Node, useFocus } from '../state/focus.ts';
import { type Axes, useStore, type View } from '../state/store.ts';
import { showPlot } from '../state/view.ts';
import { Thumbnail, THUMBNAIL_EXTRA } from './Thumbnail.tsx';

const MAX_CHILD_PLOTS = 4;
const SMALLEST = 84;

interface Stop {
  population: Node | null;
  axes: Axes;
  /** The population whose gate it shows. */
  leadsTo: Node | null;
  current?: boolean;
}

/** The plots that lead to the main one, the main one, and those inside the selected gate. */
function stopsOf(focus: Focus, saved: View['axes']): Stop[] {
  const { population, selected, nodes, gates, group } = focus;
  const above = ancestryOf(focus, population).map((node): Stop => {
    const parent = nodes.get(node.parent ?? '') ?? null;
    return { population: parent, axes: axesOfGate(node.gate) ?? axesOf(focus, saved, parent), leadsTo: node };
  });
  const here: Stop = { population, axes: axesOf(focus, saved, population), leadsTo: selected, current: true };
  if (!selected || selected === population) return [...above, here];
  const drawn = gates
    .filter(({ parent }) => parent === selected.id)
    .flatMap((gate) => axesOfGate(gate) ?? []);
  const distinct = Map.groupBy(
    drawn.length > 0 ? drawn : [axesOf(focus, saved, selected)],
    ({ x, y }) => axisKey(group, x) + (y && axisKey(group, y)),
  );
  const below = [...distinct.values()]
    .slice(0, MAX_CHILD_PLOTS)
    .map(([axes]): Stop => ({ population: selected, axes, leadsTo: null }));
  return [...above, here, ...below];
}

export function Lineage({
  counts,
  width,
  largest,
}: {
  counts: Counts;
  width: number;
  largest: number;
}): ReactNode {
  const focus = useFocus();
  const stops = stopsOf(
    focus,
    useStore(({ view }) => view.axes),
  );
  const size = clamp(Math.floor((width - 20) / stops.length) - THUMBNAIL_EXTRA.width - 8, SMALLEST, largest);
  const row = useRef<HTMLElement>(null);
  // The end of the row is where the work is.
  useEffect(() => void row.current!.scrollTo({ left: row.current!.scrollWidth }), [stops.length]);
  return (
    <nav
      ref={row}
      className="lineage"
      aria-label="Ancestry"
      style={{ height: largest + THUMBNAIL_EXTRA.height + 22 }}
    >
      {stops.map(({ population, axes, leadsTo, current }, index) => (
        <Fragment key={index}>
          {index > 0 && stops[index - 1].population !== population && (
            <IconChevronRight size={16} className="dim" />
          )}
          <Thumbnail
            sample={focus.sample.id}
            population={population}
            axes={axes}
            size={size}
            counts={counts}
            current={current}
            caption={<span className="clip">{population?.name ?? 'All events'}</span>}
            onClick={() => showPlot(population, axes, leadsTo)}
          />
        </Fragment>
      ))}
    </nav>
  );
}
