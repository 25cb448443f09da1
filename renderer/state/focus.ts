// What the view points at in the document. The view may name things that are gone, as after an undo.
import { estimatesBehind } from '../../core/cytometry/gates/estimates.ts';
import { modelOf, outputsOf } from '../../core/cytometry/gates/kinds.ts';
import type { Population } from '../../core/cytometry/gates/tree.ts';
import { populationsOf } from '../../core/cytometry/gates/tree.ts';
import { type Document, gatesFor, inOrder, samplesOf, versionId } from '../../core/session/document.ts';
import type { Group, GroupGate, SampleRecord, Version } from '../../core/session/records.ts';
import { getState, useStore, type State, type View } from './store.ts';

export interface Node extends Population {
  /** As the sample has it. */
  gate: GroupGate;
  colour: string;
  depth: number;
  /** The sample's own shape, drawn or learned. */
  version: Version | undefined;
  tailored: boolean;
  /** The markers with estimated values that it rests on. */
  imputed: string[];
}

export interface Focus {
  sample: SampleRecord;
  group: Group;
  gates: GroupGate[];
  /** From the top of the tree to its bottom. */
  nodes: Map<string, Node>;
  /** On the main plot. Null is all events. */
  population: Node | null;
  selected: Node | null;
}

export function samplesInOrder(document: Pick<Document, 'groups' | 'samples'>): SampleRecord[] {
  return inOrder(document.groups).flatMap(({ id }) => samplesOf(document, id));
}

export function isTailored(version: Version | undefined): boolean {
  return version !== undefined && version.origin !== 'learned';
}

/** It has no outline, and shows as coloured events on any plot. */
export function isModelled(node: Node | null): boolean {
  return node !== null && modelOf(node.gate.shape) !== null;
}

function nodesOf(document: Document, sample: string, gates: GroupGate[]): Map<string, Node> {
  const made = new Map(
    gates.flatMap((gate) =>
      outputsOf(gate).map(({ id }, index) => [id, { gate, colour: gate.colours[index] }] as const),
    ),
  );
  const estimates = estimatesBehind(gates, document.groups[document.samples[sample].group].channels);
  const nodes = new Map<string, Node>();
  for (const population of populationsOf(gates)) {
    const { gate, colour } = made.get(population.id)!;
    const version = document.versions[versionId(gate.id, sample)];
    const depth = population.parent === null ? 0 : nodes.get(population.parent)!.depth + 1;
    nodes.set(population.id, {
      ...population,
      gate,
      colour,
      depth,
      version,
      tailored: isTailored(version),
      imputed: estimates(population.id),
    });
  }
  return nodes;
}

/** A sample with its gates, and no population chosen. */
export function focusOn(document: Document, id: string): Focus {
  const sample = document.samples[id];
  const gates = gatesFor(document, id);
  return {
    sample,
    group: document.groups[sample.group],
    gates,
    nodes: nodesOf(document, id, gates),
    population: null,
    selected: null,
  };
}

/** The names of the details that any sample of a group has. */
export function detailsIn(document: Document, group: string): string[] {
  return [...new Set(samplesOf(document, group).flatMap(({ details }) => details.map(([name]) => name)))];
}

let last: { document: Document; view: View; focus: Focus | null } | undefined;

/** Null where there is no sample. The result keeps its identity while its inputs do. */
export function focusOf({ document, view }: State = getState()): Focus | null {
  const isSame =
    last?.document === document &&
    (['sample', 'population', 'selected'] as const).every((key) => last!.view[key] === view[key]);
  if (isSame) return last!.focus;
  const sample: SampleRecord | undefined = document.samples[view.sample ?? ''] ?? samplesInOrder(document)[0];
  const own = sample && focusOn(document, sample.id);
  const [population, selected] = [view.population, view.selected].map(
    (id) => own?.nodes.get(id ?? '') ?? null,
  );
  const focus = own ? { ...own, population, selected } : null;
  last = { document, view, focus };
  return focus;
}

/** For the screens, which are shown only while there is a sample. */
export function useFocus(): Focus {
  return useStore(focusOf)!;
}

/** From the top down, ending in the node itself. */
export function ancestryOf({ nodes }: Focus, node: Node | null): Node[] {
  const line: Node[] = [];
  for (let next = node; next; next = nodes.get(next.parent ?? '') ?? null) line.unshift(next);
  return line;
}
