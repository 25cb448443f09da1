// Cytobank keeps its names in custom_info, and writes a gate that was tailored to a file as one more gate.
import type { Gate, GateTree, Shape } from '../../cytometry/gates/gate.ts';
import { inputsOf, outputsOf, withNames, withPartsOf } from '../../cytometry/gates/kinds.ts';
import { InputError } from '../../errors.ts';
import { folded, quoted } from '../../words.ts';
import { attributeOf, childrenOf, type Element } from '../xml.ts';
import { isCustomInfo } from './vocabulary.ts';

/** One file's own version of a gate. */
export interface FileVersion {
  /** The file's name in Cytobank. */
  file: string;
  /** The id of the gate that it replaces. */
  gate: string;
  /** The id that the version has in the tree. */
  id: string;
  shape: Shape;
}

export interface CytobankGates {
  versions: FileVersion[];
  notes: string[];
}

interface Entry {
  gate: Gate;
  name: string;
  /** The same for all versions of a gate. */
  gateId: string;
  file: string;
  definition: string;
}

function entriesOf(root: Element, gates: readonly Gate[]): Entry[] {
  const byId = new Map(gates.map((gate) => [gate.id, gate]));
  return childrenOf(root).flatMap((element) => {
    const gate = byId.get(attributeOf(element, 'id') ?? '');
    const [info] = childrenOf(element)
      .filter(isCustomInfo)
      .flatMap((own) => childrenOf(own, 'cytobank'));
    if (!gate || !info || !element.localName?.endsWith('Gate')) return [];
    const textOf = (tag: string): string => childrenOf(info, tag).at(0)?.textContent?.trim() ?? '';
    return {
      gate,
      name: textOf('name') || gate.name,
      gateId: textOf('gate_id'),
      file: textOf('fcs_file_filename'),
      definition: textOf('definition'),
    };
  });
}

/** `namesakes` are the gates for all files that have the version's gate_id. */
function versionOf({ gate, name, file }: Entry, namesakes: readonly Entry[]): FileVersion {
  const [general, another] =
    namesakes.length > 1 ? namesakes.filter((entry) => entry.name === name) : namesakes;
  if (!general || another || outputsOf(general.gate).length !== outputsOf(gate).length)
    throw new InputError(
      `gate ${quoted(name)} is tailored to ${file}, but the gate that it replaces cannot be told. Export all gates from Cytobank again.`,
    );
  return { file, gate: general.gate.id, id: gate.id, shape: withPartsOf(gate.shape, general.gate.shape) };
}

/** The tree under Cytobank's names, and its per-file gates. Null for another program's file. */
export function readCytobank(
  root: Element,
  tree: GateTree,
): { tree: GateTree; cytobank: CytobankGates } | null {
  const entries = entriesOf(root, tree.gates);
  if (entries.length === 0) return null;
  const generals = Map.groupBy(
    entries.filter(({ file, gateId }) => !file && gateId),
    ({ gateId }) => gateId,
  );
  const versions = entries
    .filter(({ file }) => file)
    .map((entry) => versionOf(entry, generals.get(entry.gateId) ?? []));

  const isPopulation = ({ gate }: Entry): boolean => gate.shape.kind === 'boolean';
  const populationNames = new Set(entries.filter(isPopulation).map(({ name }) => folded(name)));
  function nameOf(entry: Entry): string {
    if (entry.file) return `${entry.name} (${entry.file})`;
    // A gate counts among all events, so it must not pass for the population that is named after it.
    return !isPopulation(entry) && populationNames.has(folded(entry.name))
      ? `${entry.name} (gate)`
      : entry.name;
  }
  const names = new Map(entries.map((entry) => [entry.gate, nameOf(entry)]));
  const notes = entries
    .filter(({ definition }) => /"tailoredPerPopulation"\s*:\s*\{\s*"/.test(definition))
    .map(
      ({ name }) =>
        `${quoted(name)} has gates that are tailored by population. Compare its count with Cytobank's.`,
    );
  const gates = tree.gates.map((gate) => ({ ...gate, name: names.get(gate) ?? gate.name }));
  return { tree: { ...tree, gates }, cytobank: { versions, notes } };
}

/** Whether Cytobank's name for a file means the one at `path`. */
export function isFileNamed(path: string, file: string): boolean {
  const keyOf = (text: string): string => folded(text.split(/[\\/]/).at(-1)!).replace(/\.fcs$/, '');
  return keyOf(path) === keyOf(file);
}

/** The gates as the file at `path` has them. */
export function tailoredTo(path: string, tree: GateTree, { versions }: CytobankGates): GateTree {
  const shapes = new Map(
    versions.filter(({ file }) => isFileNamed(path, file)).map(({ gate, shape }) => [gate, shape]),
  );
  return {
    ...tree,
    gates: tree.gates.map((gate) => ({ ...gate, shape: shapes.get(gate.id) ?? gate.shape })),
  };
}

/** The gates for all files. A version stays only if another gate refers to it. */
export function withoutVersions(gates: readonly Gate[], versions: readonly FileVersion[]): Gate[] {
  const ids = new Set(versions.map(({ id }) => id));
  const used = new Set(gates.flatMap(inputsOf));
  return gates.filter((gate) => !ids.has(gate.id) || outputsOf(gate).some(({ id }) => used.has(id)));
}

/** The gates under their ids, by which the paths in tables go. */
export function namedByIds(gates: readonly Gate[]): Gate[] {
  return gates.map((gate) => withNames(gate, (_, index) => outputsOf(gate)[index].id));
}
