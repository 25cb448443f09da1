import type { Shape } from '../../core/cytometry/gates/gate.ts';
import { hasParts, outputsOf, plotAxesOf } from '../../core/cytometry/gates/kinds.ts';
import { withoutMark } from '../../core/cytometry/imputed.ts';
import { newId, versionId } from '../../core/session/document.ts';
import type { Edit } from '../../core/session/edits/edit.ts';
import { call } from '../engine/connection.ts';
import { type DrawingTool, isLasso } from '../plot/draw.ts';
import { type Frame, frameOf } from '../plot/frame.ts';
import { attempt } from '../shared/messages.tsx';
import { markerOf, scaled } from '../state/axes.ts';
import { type Focus, focusOf } from '../state/focus.ts';
import { getState, setState, setView, type Axes, type Zoom } from '../state/store.ts';
import { currentAxes, showPlot } from '../state/view.ts';
import { addStroke } from './brush.ts';

export function edit(change: Edit): Promise<unknown> {
  return attempt(() => call('edit', change));
}

export function frameFor(focus: Focus, { x, y }: Axes, size: number, zoom?: Zoom): Frame {
  return frameOf(focus.group, scaled(focus, x), y && scaled(focus, y), size, { zoom });
}

/** Adds a gate to the population on the plot. Without a name, it gets one that is ready to be typed over. */
export async function addGate(shape: Shape, name?: string): Promise<void> {
  const { group, population } = focusOf()!;
  const markers = plotAxesOf(shape).map((dimension) => withoutMark(markerOf(group, dimension)));
  const gate = {
    id: newId(),
    name: name ?? `${markers.join(' ')} ${hasParts(shape) ? 'quadrants' : 'gate'}`,
    parent: population?.id ?? null,
    shape,
  };
  const axes = currentAxes();
  setState({ tool: 'select' });
  await call('edit', { type: 'addGate', group: group.id, gate });
  const { nodes } = focusOf()!;
  const [{ id }] = outputsOf(gate);
  // A gate that is drawn on all events goes inside the time gate, and the plot follows it.
  const parent = nodes.get(nodes.get(id)?.parent ?? '');
  if (parent && gate.parent === null) showPlot(parent, axes, null);
  setView({ selected: id });
  if (!name && !hasParts(shape)) setState({ renaming: gate.id });
}

/** A drawing makes a gate, is a stroke of the brush, or with a lasso corrects the selected population. */
export async function applyDrawing(tool: DrawingTool, outline: Shape): Promise<void> {
  if (tool === 'brush') return outline.kind === 'polygon' ? addStroke(outline) : undefined;
  if (!isLasso(tool)) return addGate(outline);
  const gate = focusOf()!.selected?.gate;
  setState({ tool: 'select' });
  if (gate?.shape.kind !== 'modelled' || outline.kind !== 'polygon') return;
  const corrections = [...gate.shape.corrections, { inside: tool === 'lasso-in', outline }];
  await saveShape(gate.id, { ...gate.shape, corrections });
}

export function previewShape(id: string, shape: Shape | null): void {
  setState({ draft: shape ? { gate: { id, shape } } : undefined });
}

/** For the group, unless the gate is tailored to this sample or is to be. */
export async function saveShape(gate: string, shape: Shape): Promise<void> {
  const { view, document } = getState();
  const { id } = focusOf()!.sample;
  const isOwn = view.tailoring || versionId(gate, id) in document.versions;
  previewShape(gate, shape);
  await edit({ type: 'reshapeGate', gate, shape, sample: isOwn ? id : undefined });
  if (getState().draft?.gate?.shape === shape) previewShape(gate, null);
}
