// Fits a model to a sample that already has gates of its own, in a session or in a recipe.
import type { Gate, GateTree, Shape } from '../cytometry/gates/gate.ts';
import { modelOf } from '../cytometry/gates/kinds.ts';
import type { Sample } from '../cytometry/sample.ts';
import type { Warn } from '../errors.ts';
import { fitGates, type FittedSample } from './models/drawn/fit-gates.ts';
import type { GateModel } from './models/drawn/model.ts';

/** What a sample has for one of the model's gates. */
export interface OwnGate extends Pick<Gate, 'shape' | 'pinned'> {
  /** A person has drawn or accepted this shape for this sample. */
  isSettled: boolean;
}

/** A gate moves if the model has learned it, unless it is pinned or settled. A settled gate may rest on any of `models`. */
export function autoGated(
  model: GateModel,
  sample: Sample,
  ownOf: (gate: string) => OwnGate,
  models: GateTree['models'],
  warn: Warn,
): FittedSample {
  function settled(gate: Gate): Shape | undefined {
    const { shape, pinned, isSettled } = ownOf(gate.id);
    const isLearned = modelOf(gate.shape) !== null || model.learned.some((entry) => entry.gate === gate.id);
    return isLearned && !pinned && !isSettled ? undefined : shape;
  }
  const tree = { ...model.tree, models: { ...models, ...model.tree.models } };
  return fitGates({ ...model, tree }, sample, { settled, warn });
}
