import { InputError } from '../../errors.ts';
import { grouped, listed, quoted } from '../../words.ts';
import { type Gate, MAX_GATES } from './gate.ts';
import { inputsOf, outputsOf } from './kinds.ts';

export const MAX_DEPTH = 200;
/** A quadrant gate makes four, as a rule. */
export const MAX_POPULATIONS = 4 * MAX_GATES;

export interface Population {
  id: string;
  name: string;
  parent: string | null;
  /** The names from the top down, joined by "/". */
  path: string;
}

function gatesByPopulation(gates: readonly Gate[]): Map<string, Gate> {
  const makers = new Map<string, Gate>();
  for (const gate of gates) {
    for (const { id } of outputsOf(gate)) {
      if (makers.has(id)) throw new InputError(`two gates have the id ${quoted(id)}.`);
      makers.set(id, gate);
    }
  }
  if (makers.size > MAX_POPULATIONS)
    throw new InputError(`the gates make more than ${grouped(MAX_POPULATIONS)} populations.`);
  return makers;
}

/** The gates, each after all that it depends on. Names any gate that is missing or part of a cycle. */
export function inDependencyOrder(gates: readonly Gate[]): Gate[] {
  const makers = gatesByPopulation(gates);
  const depths = new Map<Gate, number>();
  // Without recursion, so that a circle of any length is found and named.
  const trail: { gate: Gate; needed: Gate[]; next: number }[] = [];
  const entered = new Set<Gate>();

  function enter(gate: Gate): void {
    if (depths.has(gate)) return;
    if (entered.has(gate)) {
      const cycle = trail.slice(trail.findIndex((step) => step.gate === gate)).map((step) => step.gate.name);
      throw new InputError(`these gates depend on each other in a circle: ${listed(cycle)}.`);
    }
    const needed = inputsOf(gate).map((id) => {
      const maker = makers.get(id);
      if (maker) return maker;
      throw new InputError(`gate ${quoted(gate.name)} refers to ${quoted(id)}, which is no population.`);
    });
    entered.add(gate);
    trail.push({ gate, needed, next: 0 });
  }

  for (const start of gates) {
    enter(start);
    for (let step; (step = trail.at(-1));) {
      if (step.next < step.needed.length) {
        enter(step.needed[step.next++]);
        continue;
      }
      const depth = 1 + step.needed.reduce((deepest, maker) => Math.max(deepest, depths.get(maker)!), 0);
      if (depth > MAX_DEPTH)
        throw new InputError(`gate ${quoted(step.gate.name)} is nested more than ${MAX_DEPTH} deep.`);
      depths.set(step.gate, depth);
      trail.pop();
    }
  }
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
