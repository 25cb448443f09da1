// Gating by example. Strokes wait here until there are some on each side, and from then on are kept with the model.
import { modelOf } from '../../core/cytometry/gates/kinds.ts';
import type { Patch, Stroke } from '../../core/operations/refine/strokes.ts';
import { newId } from '../../core/session/document.ts';
import { operate } from '../engine/connection.ts';
import { focusOf, type Focus } from '../state/focus.ts';
import { FRESH_BRUSH, getState, setState, setView, type Brush, type State } from '../state/store.ts';

export function setBrush(change: Partial<Brush>): void {
  setState(({ brush }) => ({ brush: { ...brush, ...change } }));
}

/** Those that a population was taught by, if it was. */
function strokesOf(
  { document }: Pick<State, 'document'>,
  { nodes }: Focus,
  id: string | null,
): Stroke[] | undefined {
  const shape = nodes.get(id ?? '')?.gate.shape;
  return shape && (document.models[modelOf(shape) ?? '']?.content.strokes as Stroke[] | undefined);
}

export function currentStrokes(state: Pick<State, 'document' | 'brush'>, focus: Focus): Stroke[] {
  return strokesOf(state, focus, state.brush.gate) ?? state.brush.waiting;
}

/** Goes on with the selected population if it was made by example, and else begins a new one. */
export function pickUpBrush(state: State, focus: Focus): void {
  const { selected, population } = focus;
  const goesOn =
    selected?.parent === (population?.id ?? null) && strokesOf(state, focus, selected.id) !== undefined;
  const brush = {
    ...FRESH_BRUSH,
    method: state.brush.method,
    gate: goesOn ? selected.id : newId(),
    parent: population?.id ?? null,
  };
  setState({ tool: 'brush', brush });
  setView({ grid: false, ...(!goesOn && { selected: null }) });
}

export async function teach(strokes: Stroke[]): Promise<void> {
  const { gate, parent, method } = getState().brush;
  const has = (side: Stroke['mark']): boolean => strokes.some(({ mark }) => mark === side);
  if (!has('in') || !has('out')) return setBrush({ waiting: strokes, ...(has('in') && { mark: 'out' }) });
  await operate('brush', { samples: [focusOf()!.sample.id] }, { gate, parent, strokes, method });
  setBrush({ waiting: [] });
  setView({ selected: gate });
}

let lastStroke: Promise<unknown> = Promise.resolve();

export function addStroke(outline: Patch['outline']): Promise<void> {
  const { mark, firstPatch } = getState().brush;
  const patch = { sample: focusOf()!.sample.id, outline };
  const isLink = mark === 'same' || mark === 'different';
  setBrush({ firstPatch: isLink && !firstPatch ? patch : null });
  const stroke: Stroke | null = isLink
    ? firstPatch && { mark, patches: [firstPatch, patch] }
    : { mark, patches: [patch] };
  // A quick hand may finish a stroke before the last one is learned, and both must count.
  const done = lastStroke.then(() =>
    stroke ? teach([...currentStrokes(getState(), focusOf()!), stroke]) : undefined,
  );
  lastStroke = done.catch(() => {});
  return done;
}
