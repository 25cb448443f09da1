import { InputError } from '../../errors.ts';
import { listed, quoted } from '../../words.ts';
import type { Gate } from './gate.ts';

export const MAX_DEPTH = 200;

export interface Population {
  id: string;
  name: string;
  parent: string | null;
  /** The names from the top down, joined by "/". */
  path: string;
}

/** The populations that a gate makes. */
export function outputsOf({ id, name, shape }: Gate): { id: string; name: string }[] {
  return shape.kind === 'quadrant' ? shape.quadrants : [{ id, name }];
}

/** The populations that must be known before a gate can be applied. */
export function inputsOf({ parent, shape }: Gate): string[] {
  const operands = shape.kind === 'boolean' ? shape.operands.map(({ population }) => population) : [];
  return parent === null ? operands : [parent, ...operands];
}

function gatesByPopulation(gates: readonly Gate[]): Map<string, Gate> {
  const makers = new Map<string, Gate>();
  for (const gate of gates) {
    for (const { id } of outputsOf(gate)) {
      if (makers.has(id)) throw new InputError(`two gates have the id ${quoted(id)}.`);
      makers.set(id, gate);
    }
  }
  return makers;
}

/** The gates, each after all that it depends on. Names any gate that is missing or part of a cycle. */
export function inDependencyOrder(gates: readonly Gate[]): Gate[] {
  const makers = gatesByPopulation(gates);
  const depths = new Map<Gate, number>();
  const trail: Gate[] = [];
  const tooDeep = new InputError(`the gates are nested more than ${MAX_DEPTH} deep.`);

  function visit(gate: Gate): number {
    const known = depths.get(gate);
    if (known !== undefined) return known;
    if (trail.includes(gate)) {
      const cycle = trail.slice(trail.indexOf(gate)).map(({ name }) => name);
      throw new InputError(`these gates depend on each other in a circle: ${listed(cycle)}.`);
    }
    if (trail.push(gate) > MAX_DEPTH) throw tooDeep;
    let depth = 1;
    for (const id of inputsOf(gate)) {
      const maker = makers.get(id);
      if (!maker)
        throw new InputError(`gate ${quoted(gate.name)} refers to ${quoted(id)}, which is no population.`);
      depth = Math.max(depth, visit(maker) + 1);
    }
    if (depth > MAX_DEPTH) throw tooDeep;
    trail.pop();
    depths.set(gate, depth);
    return depth;
  }

  for (const gate of gates) visit(gate);
  return [...depths.keys()];
}

/** The populations of a valid tree as it reads from top to bottom: each parent, then its children. */
export function populationsOf(gates: readonly Gate[]): Population[] {
  const children = Map.groupBy(gates, ({ parent }) => parent);
  const under = (parent: string | null, prefix: string): Population[] =>
    (children.get(parent) ?? [])
      .flatMap(outputsOf)
      .flatMap(({ id, name }) => [
        { id, name, parent, path: prefix + name },
        ...under(id, `${prefix}${name}/`),
      ]);
  return under(null, '');
}
