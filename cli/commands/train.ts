import type { Command } from 'commander';
import { DEFAULTS, UsageError, writeModel } from '../../core/index.ts';
import { cohortOf, learningOf, operate, guarded } from '../operate.ts';
import { addCommand, addLearningOptions, type LearningFlags } from '../options.ts';
import { print, say } from '../terminal.ts';

async function trainModel(inputs: string[], flags: LearningFlags & { out: string }): Promise<void> {
  if (/\.(fcs|lmd)$/i.test(flags.out))
    throw new UsageError('--out names a sample. A model is JSON, as in model.json.');
  const { model, learned, rules } = await operate('train', await cohortOf(inputs, flags), learningOf(flags));
  await writeModel(flags.out, model);
  say(`Learned ${learned} into ${flags.out}.`);
  for (const own of rules) print(`${own.path}: ${own.rules.join(', ')}`);
}

export function addTrain(program: Command): void {
  const command = addCommand(
    program,
    'train <INPUT...>',
    'Learn gates from gated samples',
    'train references/ --out model.json',
  )
    .requiredOption('--out <M.json>', 'the model file to write')
    .option(
      '--method <ID>',
      `one of "sluice methods", with any parameters as ID:name=value (default: ${DEFAULTS.methods.outline} for drawn gates, ${DEFAULTS.methods.gate} for labels)`,
    );
  addLearningOptions(command).action(guarded(trainModel));
}
