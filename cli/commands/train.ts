import type { Command } from 'commander';
import { UsageError } from '../../core/errors.ts';
import { isInstrumentFile } from '../../core/formats/find-samples.ts';
import { rulesInWords } from '../../core/gating/models/events/rules.ts';
import { saveModel } from '../../core/gating/models/model.ts';
import { loadReferences } from '../../core/jobs/load-references.ts';
import { chooseMethod, GATE_METHODS } from '../../core/learn/registry.ts';
import { learn } from '../../core/operations/train/learner.ts';
import { isRetaught } from '../../core/operations/train/reteach.ts';
import { counted } from '../../core/words.ts';
import {
  addCommand,
  addLearningOptions,
  loadOptionsOf,
  matchingOf,
  methodOption,
  refuseToOverwrite,
  type LearningFlags,
} from '../options.ts';
import { print, progress, say, warn } from '../terminal.ts';

function trainModel(inputs: string[], flags: LearningFlags & { method: string; out: string }): void {
  const choice = chooseMethod(flags.method);
  if (isInstrumentFile(flags.out))
    throw new UsageError('--out names a sample. A model is JSON, as in model.json.');
  refuseToOverwrite(flags.out, [...inputs, flags.gates, flags.compensation]);
  const load = loadOptionsOf(flags);
  const references = loadReferences(inputs, flags.gates, load, warn);
  progress(`Learning from ${counted(references.length, 'sample')}…`);
  const model = learn(references, choice, {
    channels: flags.channels,
    seed: flags.seed,
    compensation: load.compensation,
    matching: matchingOf(flags),
    warn,
  });
  saveModel(flags.out, model);
  const learned =
    model.kind === 'gates'
      ? counted(model.learned.length + model.tree.gates.filter(isRetaught).length, 'gate')
      : `${counted(model.populations.length, 'population')} on ${counted(model.features.length, 'channel')}`;
  say(`Learned ${learned} into ${flags.out}.`);
  if (model.kind === 'gates') return;
  for (const { path, classes } of model.populations) {
    const rules = rulesInWords(model, classes);
    if (rules.length > 0) print(`${path}: ${rules.join(', ')}`);
  }
}

export function addTrain(program: Command): void {
  const command = addCommand(
    program,
    'train <INPUT...>',
    'Learn gates from gated samples',
    'train references/ --out model.json',
  )
    .requiredOption('--out <M.json>', 'the model file to write')
    .addOption(methodOption(GATE_METHODS));
  addLearningOptions(command).action(trainModel);
}
