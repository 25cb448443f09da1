import { dependentsOf, type Draft } from '../../core/session/document.ts';
import { colourAt } from '../../core/session/palette.ts';
import type { LayerSpec } from '../plot/EventLayer.tsx';
import type { Ink } from '../plot/ink.ts';
import { axesOf } from '../state/axes.ts';
import { ancestryOf, type Focus, isModelled, type Node } from '../state/focus.ts';
import type { State } from '../state/store.ts';

const MAX_PARTS = 255;

export interface NamedLayer extends LayerSpec {
  name: string;
}

/** The draft, if it can change this population. A plot that it cannot change is not asked for again. */
function draftFor({ gates }: Focus, node: Node | null, draft: Draft | undefined): Draft | undefined {
  const edited = gates.find(({ id }) => id === draft?.gate?.id);
  return edited && node && dependentsOf(gates, edited).includes(node.gate) ? draft : undefined;
}

/** Those without an outline that lie directly inside: the selected one, or else on a plot of dots all of them. */
function colouredIn({ nodes, selected }: Focus, { style }: State['view'], population: Node | null): Node[] {
  const inside = [...nodes.values()].filter(
    (node) => isModelled(node) && node.parent === (population?.id ?? null),
  );
  if (selected && inside.includes(selected)) return [selected];
  return style === 'dots' ? inside : [];
}

/** A population of a sample, and over it whatever the view lays on it. Only the main plot shows other samples. */
export function layersOf(
  focus: Focus,
  { view, draft, document }: Pick<State, 'view' | 'draft' | 'document'>,
  ink: Ink,
  population: Node | null,
  { sample = focus.sample.id, main = false } = {},
): NamedLayer[] {
  const layer = (of: string, node: Node | null): Omit<LayerSpec, 'style'> => ({
    sample: of,
    population: node?.id ?? null,
    draft: of === focus.sample.id ? draftFor(focus, node, draft) : undefined,
  });
  const traced = view.backgate ? (focus.selected ?? focus.population) : null;
  const isBelow =
    traced && traced !== population && (!population || ancestryOf(focus, traced).includes(population));
  const coloured = colouredIn(focus, view, population);
  // As layers of their own, the last would hide the others.
  const isMixed = coloured.length > 1 && axesOf(focus, view.axes, population).y !== null;
  const nodes = new Set([
    ...(main ? view.overlaidPopulations.flatMap((id) => focus.nodes.get(id) ?? []) : []),
    ...(isBelow ? [traced] : []),
    ...(isMixed ? [] : coloured),
  ]);
  const others = (main ? view.overlaidSamples : []).filter(
    (id) => id !== sample && document.samples[id]?.group === focus.group.id,
  );

  const style = view.style === 'contours' ? 'contours' : 'dots';
  const mixed: NamedLayer = {
    ...layer(sample, population),
    style: 'dots',
    name: '',
    colour: ink.faint,
    parts: coloured.slice(0, MAX_PARTS).map(({ id, name, colour }) => ({ id, name, colour })),
  };
  const overlays: NamedLayer[] = [
    ...others.map((id, index): NamedLayer => ({
      ...layer(id, population),
      style,
      colour: colourAt(index),
      name: document.samples[id].name,
    })),
    ...(isMixed ? [mixed] : []),
    ...[...nodes].map((node): NamedLayer => ({
      ...layer(sample, node),
      style: 'dots',
      colour: node.colour,
      name: node.name,
    })),
  ];
  const name = others.length > 0 ? document.samples[sample].name : (population?.name ?? 'All events');
  return [
    {
      ...layer(sample, population),
      name,
      ...(overlays.length > 0
        ? { style, colour: others.length > 0 ? ink.rule : ink.faint }
        : { style: view.style }),
    },
    ...overlays,
  ];
}
