import { Button } from '@mantine/core';
import type { ReactNode } from 'react';
import type { Driver } from '../../core/session/triage-record.ts';
import type { TriageRecord } from '../../core/session/records.ts';
import { frameFor } from '../gating/gate-actions.ts';
import type { LayerSpec } from '../plot/EventLayer.tsx';
import { useInk } from '../plot/ink.ts';
import { Plot } from '../plot/Plot.tsx';
import { axesOf, axesOfGate, axisKey, ownAxis } from '../state/axes.ts';
import { type Focus, type Node, useFocus } from '../state/focus.ts';
import { type Axes, setView } from '../state/store.ts';
import { showGate, showPlot } from '../state/view.ts';

const SIZE = 210;
const CLUSTER_COLOUR = '#e8590c';

/** The population's own plot, with the marker that drove the score across it. */
function axesFor(
  focus: Focus,
  { clusters }: TriageRecord,
  { population, channel }: Driver,
  node: Node | null,
): Axes {
  const [first, second] = (population === null ? undefined : clusters?.axes[Number(population)]) ?? [];
  const own = first
    ? { x: ownAxis(first), y: second ? ownAxis(second) : null }
    : ((node && axesOfGate(node.gate)) ?? axesOf(focus, {}, node));
  if (!channel) return own;
  const x = ownAxis(channel.name);
  const y = [own.y, own.x].find((axis) => axis && axisKey(focus.group, axis) !== axisKey(focus.group, x));
  return { x, y: y ?? null };
}

/** A population in colour, among the events of its parent. */
export function DriverPlot({ record, driver }: { record: TriageRecord; driver: Driver }): ReactNode {
  const focus = useFocus();
  const ink = useInk();
  const { clusters } = record;
  const node = focus.nodes.get(driver.population ?? '') ?? null;
  if (!clusters && driver.population !== null && !node) return <span className="dim">Its gate is gone.</span>;
  const axes = axesFor(focus, record, driver, node);
  const parent = { sample: focus.sample.id, population: node?.parent ?? null, style: 'dots' as const };
  const shown = [{ components: [Number(driver.population)], colour: CLUSTER_COLOUR }];
  const own: LayerSpec = clusters
    ? { ...parent, colour: CLUSTER_COLOUR, clusters: { model: clusters.model, shown } }
    : { ...parent, population: driver.population, colour: node?.colour };
  function open(): void {
    if (node && !driver.channel) showGate(node);
    else showPlot(node, axes, null);
    setView({ screen: 'gating' });
  }
  return (
    <>
      <Plot
        frame={frameFor(focus, axes, SIZE)}
        label={`${driver.name} in ${focus.sample.name}`}
        layers={driver.population === null ? [parent] : [{ ...parent, colour: ink.faint }, own]}
      />
      <Button variant="default" onClick={open}>
        Open under Gating
      </Button>
    </>
  );
}
