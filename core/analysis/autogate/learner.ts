// The two kinds of model behind one door: gates that stay shapes, and classifiers of events.
import { inDependencyOrder } from '../../cytometry/gates/tree.ts';
import type { Sample } from '../../cytometry/sample.ts';
import { about, InputError, type Warn } from '../../errors.ts';
import { MAX_JSON_MEGABYTES } from '../../formats/json.ts';
import { readText } from '../../formats/read-text.ts';
import { validated } from '../../formats/validate.ts';
import { writeWhole } from '../../formats/write-file.ts';
import type { MethodChoice } from '../../learn/registry.ts';
import { fitGates } from '../drawn-gates/fit-gates.ts';
import { type GateModel, gateModelSchema } from '../drawn-gates/gate-model.ts';
import { learnGates } from '../drawn-gates/learn-gates.ts';
import { applyModel, type AutoGated } from './apply-model.ts';
import type { Matching } from './match-channels.ts';
import { checkedModel, DAMAGED, type Model, modelJson } from './model.ts';
import type { Reference } from './reference.ts';
import { train, type TrainOptions } from './train.ts';

export type AnyModel = Model | GateModel;

/** `transfer` keeps drawn gates as shapes on their own plots, unless it is told to use other channels. */
export function learn(
  references: readonly Reference[],
  choice: MethodChoice,
  options: TrainOptions = {},
): AnyModel {
  const keepsShapes =
    choice.method.id === 'transfer' && !options.channels && references.every(({ tree }) => tree);
  return keepsShapes ? learnGates(references, options) : train(references, choice, options);
}

export function gateWith(model: AnyModel, sample: Sample, matching?: Matching, warn?: Warn): AutoGated {
  return 'kind' in model
    ? fitGates(model, sample, { matching, warn })
    : applyModel(model, sample, matching, warn);
}

export function loadModel(path: string): AnyModel {
  return about(path, () => {
    const json = modelJson(readText(path, MAX_JSON_MEGABYTES));
    if (!('kind' in json)) return checkedModel(json);
    if (json.kind === 'clusters')
      throw new InputError(
        'it holds clusters, not gates. In the app, keep them as populations and save a model.',
      );
    return about(DAMAGED, () => {
      const model = validated(gateModelSchema, json, { showPlace: true });
      inDependencyOrder(model.tree.gates);
      return model;
    });
  });
}

export function saveModel(path: string, model: AnyModel): void {
  writeWhole(path, `${JSON.stringify(model)}\n`);
}
