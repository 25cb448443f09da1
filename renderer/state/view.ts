// Moving about in a session.
import { call } from '../engine/connection.ts';
import { axesKey, axesOf, axesOfGate, axisKey } from './axes.ts';
import { focusOf, isModelled, type Node, samplesInOrder } from './focus.ts';
import { getState, setView, useStore, WHOLE, type Axes } from './store.ts';

const SAVE_DELAY_MS = 150;

export function keepViewSaved(): void {
  let timer: number | undefined;
  const save = (): void => {
    timer = undefined;
    // Losing the view is no loss of work, and is not worth a message.
    call('saveView', { view: JSON.stringify(getState().view) }).catch(() => {});
  };
  useStore.subscribe(({ view, session }, previous) => {
    if (session && session === previous.session && view !== previous.view)
      timer ??= window.setTimeout(save, SAVE_DELAY_MS);
  });
  window.addEventListener('pagehide', () => timer !== undefined && save());
}

export function currentAxes(): Axes {
  const focus = focusOf()!;
  return axesOf(focus, getState().view.axes, focus.population);
}

export function showPlot(population: Node | null, axes: Axes, selected: Node | null): void {
  const focus = focusOf()!;
  const keyOf = ({ x, y }: Axes): string => [x, y].map((axis) => axis && axisKey(focus.group, axis)).join();
  const isSamePlot = population?.id === focus.population?.id && keyOf(axes) === keyOf(currentAxes());
  setView({
    population: population?.id ?? null,
    selected: selected?.id ?? null,
    axes: { ...getState().view.axes, [axesKey(focus, population)]: axes },
    ...(!isSamePlot && { zoom: WHOLE }),
  });
}

export function setAxes(change: Partial<Axes>): void {
  const { population, selected } = focusOf()!;
  showPlot(population, { ...currentAxes(), ...change }, isModelled(selected) ? selected : null);
}

export function goInside(population: Node | null): void {
  showPlot(population, axesOf(focusOf()!, getState().view.axes, population), null);
}

/** Shows a population's gate on the plot that it was drawn on. */
export function showGate(node: Node | null): void {
  const focus = focusOf()!;
  const axes = node && axesOfGate(node.gate);
  if (axes) showPlot(focus.nodes.get(node.parent ?? '') ?? null, axes, node);
  else showPlot(node, axesOf(focus, getState().view.axes, node), node);
}

export function stepSample(step: number): void {
  const samples = samplesInOrder(getState().document);
  const next = samples[samples.indexOf(focusOf()!.sample) + step];
  if (next) setView({ sample: next.id });
}

export function stepPopulation(step: number): void {
  const { nodes, selected, population } = focusOf()!;
  const all = [null, ...nodes.values()];
  const next = all[all.indexOf(selected ?? population) + step];
  if (next !== undefined) showGate(next);
}

/** The list with `id` added, or taken out if it was there. */
export function toggled(list: readonly string[], id: string): string[] {
  return list.includes(id) ? list.filter((other) => other !== id) : [...list, id];
}
