import { range } from 'd3-array';
import type { Caution } from '../cytometry/cautions.ts';
import type { Gate, GateTree } from '../cytometry/gates/gate.ts';
import { inputsOf, outputsOf } from '../cytometry/gates/kinds.ts';
import { applyTree, type Membership, type Scores } from '../cytometry/gates/membership.ts';
import { populationsOf, type Population } from '../cytometry/gates/tree.ts';
import type { Sample } from '../cytometry/sample.ts';
import { InputError } from '../errors.ts';
import type { Compensation } from '../formats/load-sample.ts';
import { inEventOrder, UNGATED, type Labels } from '../formats/tables/labels.ts';
import { eventsWhere, type Bitset } from '../kernels/bitset.ts';
import { folded, listed, quoted } from '../words.ts';

/** How far a learned gate can be trusted on one sample. It needs a look if there is any reason. */
export interface Review {
  /** From 0 to 1. It orders gates for review, and is no probability. */
  confidence: number;
  reasons: string[];
}

/** A sample whose populations are known. A population has the same id in every sample of a cohort. */
export interface GatedSample {
  sample: Sample;
  populations: Population[];
  membership: Membership;
  /** The gates as this sample has them. Labels and models of events give populations without gates. */
  tree?: GateTree;
  /** What the gates' file had in place of the sample's own matrix. */
  compensation?: Compensation;
  /** The review of each population that was learned, by its id. */
  reviews?: Map<string, Review>;
  /** What was assumed or lost in giving it these gates. */
  cautions?: Caution[];
}

/** Some of a sample's events: those of one population, or without `within` all of them. */
export interface Subset {
  sample: Sample;
  within?: Bitset;
  /** The events of the population's parent, unless that is the whole sample. */
  parent?: Bitset;
}

/** Applies the gates as they are. Only a tree with modelled gates needs `scoresOf`. */
export function underGates(sample: Sample, tree: GateTree, scoresOf?: Scores): GatedSample {
  return {
    sample,
    tree,
    populations: populationsOf(tree.gates),
    membership: applyTree(sample, tree, scoresOf),
  };
}

export function labelledBy(sample: Sample, labels: Labels): GatedSample {
  const { names, codes } = inEventOrder(labels, sample.events);
  const used = range(names.length).filter((code) => names[code] !== UNGATED);
  return {
    sample,
    populations: used.map((code) => ({
      id: folded(names[code]),
      name: names[code],
      parent: null,
      path: names[code],
    })),
    membership: new Map(
      used.map((code) => [folded(names[code]), eventsWhere(codes.length, (event) => codes[event] === code)]),
    ),
  };
}

/** The gates that some populations rest on, in the tree's order. */
export function gatesBehind<Own extends Gate>(
  gates: readonly Own[],
  populations: readonly (string | null)[],
): Own[] {
  const makers = new Map(gates.flatMap((gate) => outputsOf(gate).map(({ id }) => [id, gate] as const)));
  const needed = new Set(populations.map((id) => makers.get(id ?? '')));
  for (const gate of needed) for (const input of gate ? inputsOf(gate) : []) needed.add(makers.get(input));
  return gates.filter((gate) => needed.has(gate));
}

/** The population with this path, or else this name, or else this id. */
export function populationNamed(populations: readonly Population[], wanted: string): Population {
  const matches =
    [
      populations.filter(({ path }) => folded(path) === folded(wanted)),
      populations.filter(({ name }) => folded(name) === folded(wanted)),
      populations.filter(({ id }) => id === wanted),
    ].find(({ length }) => length > 0) ?? [];
  if (matches.length === 1) return matches[0];
  const paths = listed((matches.length > 0 ? matches : populations).map(({ path }) => path));
  throw new InputError(
    matches.length > 0
      ? `${quoted(wanted)} names several populations. Give one of: ${paths}.`
      : `it has no population ${quoted(wanted)}. It has: ${paths}.`,
  );
}
