import { join } from 'node:path';
import { InvalidArgumentError, type Command } from 'commander';
import { DEFAULTS, UsageError } from '../../core/index.ts';
import { cohortOf, learningOf, operate, requirePopulation, guarded } from '../operate.ts';
import {
  addAnalysisOptions,
  addCommand,
  addMatchingOption,
  channelsOption,
  seedOption,
  wholeNumber,
  type LearningFlags,
} from '../options.ts';
import { counted, say } from '../terminal.ts';

interface Flags extends LearningFlags {
  rate: number;
  detection: number;
  quantification: number;
  out: string;
  like?: string[];
  unlike?: string[];
  population?: string;
}

function rateOf(text: string): number {
  const rate = text.endsWith('%') ? Number(text.slice(0, -1)) / 100 : Number(text);
  if (rate >= 1e-8 && rate <= 0.5) return rate;
  throw new InvalidArgumentError('It must be a share from 1e-8 to 0.5, such as 0.0001 or 0.01%.');
}

async function rank(inputs: string[], flags: Flags): Promise<void> {
  const { like, unlike, population, out, rate, detection, quantification } = flags;
  if (!like === !unlike) throw new UsageError('give either --like or --unlike.');
  if (!like !== (population === undefined)) throw new UsageError('--like and --population go together.');
  requirePopulation(flags);
  const references = await cohortOf(like ?? unlike!, flags);
  const { model } = await operate('learnRanks', references, { ...learningOf(flags), population });
  if (model.trial)
    say(
      `On the references, left out in turn: average precision ${model.trial.averagePrecision.toFixed(3)}, AUC ${model.trial.auc.toFixed(3)}.`,
    );
  const input = {
    ...learningOf(flags),
    model,
    criteria: { rate, detection, quantification },
    references: references.members.map(({ path }) => path),
  };
  const { rows } = await operate('rank', await cohortOf(inputs, { ...flags, gates: undefined }), input, out);
  if (rows.length > 0)
    say(`Ranked ${counted(rows.length, 'sample')}. Their counts are in ${join(out, 'burden.csv')}.`);
}

export function addRank(program: Command): void {
  const command = addCommand(
    program,
    'rank <INPUT...>',
    'Score each event by how like some cells it is, or how unlike normal samples',
    'rank patients/ --unlike normals/ --out ranks --rate 0.01%',
  )
    .option('--like <INPUT...>', 'samples that hold the cells to find more of')
    .option(
      '--population <NAME>',
      'those cells, by name or path: in --gates, or in the labels beside each file',
    )
    .option('--gates <G>', 'Gating-ML, a FlowJo workspace or a session')
    .option('--unlike <INPUT...>', 'normal samples')
    .requiredOption('--out <DIR>', 'the folder for <sample>.ranks.csv and burden.csv')
    .option('--method <ID>', 'one of "sluice methods", with any parameters as ID:name=value')
    .addOption(channelsOption())
    .option(
      '--rate <R>',
      'the false-positive rate at which events are counted',
      rateOf,
      DEFAULTS.criteria.rate,
    )
    .option(
      '--detection <N>',
      'the limit of detection, in events',
      wholeNumber(0),
      DEFAULTS.criteria.detection,
    )
    .option(
      '--quantification <N>',
      'the limit of quantification, in events',
      wholeNumber(0),
      DEFAULTS.criteria.quantification,
    )
    .addOption(seedOption());
  addAnalysisOptions(addMatchingOption(command)).action(guarded(rank));
}
