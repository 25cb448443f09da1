import { range } from 'd3-array';
import type { GateTree } from '../../cytometry/gates/gate.ts';
import { applyGates, type Membership } from '../../cytometry/gates/membership.ts';
import { type Population, populationsOf } from '../../cytometry/gates/tree.ts';
import type { Sample } from '../../cytometry/sample.ts';
import { InputError, type Warn } from '../../errors.ts';
import type { Compensation } from '../../formats/load-sample.ts';
import { type Labels, UNGATED } from '../../formats/tables/labels.ts';
import { eventsWhere } from '../../kernels/bitset.ts';
import { counted, folded } from '../../words.ts';
import { scorerOf } from '../modelled/scorer.ts';

/** A sample whose populations are known. */
export interface GatedSample {
  sample: Sample;
  populations: Population[];
  membership: Membership;
}

/** A gated sample to learn from. A population has the same id in every reference. */
export interface Reference extends GatedSample {
  /** The gates that it came from, if it did. */
  tree?: GateTree;
  /** What its gates' file had in place of the sample's own matrix. */
  compensation?: Compensation;
}

export function gatedBy(sample: Sample, tree: GateTree, warn?: Warn): Reference {
  const membership = applyGates(sample, tree, scorerOf(sample, tree.models, { warn }).scoresOf);
  return { sample, tree, populations: populationsOf(tree.gates), membership };
}

export function labelledBy(sample: Sample, { names, codes }: Labels): Reference {
  if (codes.length !== sample.events) {
    throw new InputError(
      `it has ${counted(codes.length, 'label')} for the sample's ${counted(sample.events, 'event')}. Each event needs a row, with "${UNGATED}" for none.`,
    );
  }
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
