// Chooses between the two kinds of model: gates that stay shapes, and classifiers of events.
import type { GateTree } from '../../cytometry/gates/gate.ts';
import { REMEDIES, UsageError } from '../../errors.ts';
import type { GatedSample } from '../../gating/gated-sample.ts';
import type { GatingModel } from '../../gating/models/model.ts';
import type { GateMethod, MethodChoice } from '../../learn/method.ts';
import { registration, type OutlineMethod } from '../../learn/methods/outline/method.ts';
import { chooseAmong, GATE_METHODS, OUTLINE_METHODS } from '../../learn/registry.ts';
import { learnEvents, type TrainOptions } from './learn-events.ts';
import { learnGates } from './learn-gates.ts';

export interface LearnOptions extends TrainOptions {
  /** Learns populations without an outline, even where drawn gates could stay shapes. */
  asEvents?: boolean;
}

export function chooseLearner(method?: string): MethodChoice<GateMethod | OutlineMethod> {
  return chooseAmong([...GATE_METHODS, ...OUTLINE_METHODS], method);
}

/** Without a method, drawn gates stay shapes on their own plots, unless other channels are to be used. */
export function learn(
  references: readonly GatedSample[],
  named?: string,
  options: LearnOptions = {},
  template?: GateTree,
): GatingModel {
  const { method, ...choice } = chooseLearner(named);
  const canStayShapes = !options.asEvents && !options.channels && references.every(({ tree }) => tree);
  if (method.job === 'outline') {
    if (!canStayShapes)
      throw new UsageError(`${method.id} ${REMEDIES.giveGates}, and uses their own channels.`);
    return learnGates(references, options, template);
  }
  // Released command lines say "transfer" for either default.
  if (method !== GATE_METHODS[0] || !canStayShapes)
    return learnEvents(references, { method, ...choice }, options);
  if (named !== undefined) {
    const unused = choice.given.map((name) => ` Its parameter ${name} has no effect.`).join('');
    options.warn?.(
      `The gates are drawn, so ${method.id} stands for ${registration.id}, which keeps them as shapes.${unused} ${REMEDIES.chooseChannels} to learn them as events.`,
    );
  }
  return learnGates(references, options, template);
}
