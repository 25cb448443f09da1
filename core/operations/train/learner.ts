// The two kinds of model behind one door: gates that stay shapes, and classifiers of events.
import type { GateTree } from '../../cytometry/gates/gate.ts';
import type { GatedSample } from '../../gating/gated-sample.ts';
import type { GatingModel } from '../../gating/models/model.ts';
import type { MethodChoice } from '../../learn/registry.ts';
import { learnEvents, type TrainOptions } from './learn-events.ts';
import { learnGates } from './learn-gates.ts';

/** `transfer` keeps drawn gates as shapes on their own plots, unless it is told to use other channels. */
export function learn(
  references: readonly GatedSample[],
  choice: MethodChoice,
  options: TrainOptions = {},
  template?: GateTree,
): GatingModel {
  const keepsShapes =
    choice.method.id === 'transfer' && !options.channels && references.every(({ tree }) => tree);
  return keepsShapes ? learnGates(references, options, template) : learnEvents(references, choice, options);
}
