import { realpathSync } from 'node:fs';
import { join } from 'node:path';
import { InvalidArgumentError, type Command } from 'commander';
import { UsageError } from '../../core/errors.ts';
import { loadPopulations } from '../../core/jobs/load-populations.ts';
import { rankFiles } from '../../core/jobs/rank-files.ts';
import { criteriaSchema, USUAL_CRITERIA, type Criteria } from '../../core/operations/rank/burden.ts';
import { chooseRanker, learnRanks } from '../../core/operations/rank/learn-ranks.ts';
import { compensationOf } from '../../core/operations/train/learn-events.ts';
import { counted } from '../../core/words.ts';
import {
  addAnalysisOptions,
  addCommand,
  addMatchingOption,
  commaList,
  loadOptionsOf,
  matchingOf,
  refuseToOverwrite,
  seedOption,
  wholeNumber,
  type LearningFlags,
} from '../options.ts';
import { fail, progress, say, stageProgress, warn } from '../terminal.ts';

interface Flags extends LearningFlags, Criteria {
  out: string;
  like?: string[];
  unlike?: string[];
  population?: string;
  method?: string;
}

function rateOf(text: string): number {
  const rate = text.endsWith('%') ? Number(text.slice(0, -1)) / 100 : Number(text);
  if (criteriaSchema.shape.rate.safeParse(rate).success) return rate;
  throw new InvalidArgumentError('It must be a share from 1e-8 to 0.5, such as 0.0001 or 0.01%.');
}

function rank(inputs: string[], flags: Flags): void {
  const { like, unlike, population, out, method, channels, seed, rate } = flags;
  if (!like === !unlike) throw new UsageError('give either --like or --unlike.');
  if (!like !== (population === undefined)) throw new UsageError('--like and --population go together.');
  chooseRanker(like ? 'like' : 'unlike', method);
  refuseToOverwrite(join(out, 'burden.csv'), [
    flags.gates,
    flags.compensation,
    ...inputs,
    ...(like ?? unlike!),
  ]);
  const load = loadOptionsOf(flags);
  const matching = matchingOf(flags);
  const references = loadPopulations(like ?? unlike!, flags, load, warn, { mayLack: true });
  const compensation = compensationOf(references, { compensation: load.compensation, warn });
  const model = learnRanks(
    references.map(({ sample, within }) => ({ sample, within })),
    {
      like: population,
      method,
      channels,
      seed,
      matching,
      compensation,
      warn,
      report: stageProgress,
    },
  );
  if (model.trial)
    say(
      `On the references, left out in turn: average precision ${model.trial.averagePrecision.toFixed(3)}, AUC ${model.trial.auc.toFixed(3)}.`,
    );
  if (rate < model.leastRate)
    warn(
      `The references have too few events to test a false-positive rate under ${model.leastRate.toPrecision(1)}.`,
    );

  const known = new Set(references.map(({ path }) => realpathSync(path)));
  const rows = rankFiles({
    inputs,
    out,
    model,
    criteria: flags,
    load: { ...load, compensation },
    matching,
    isReference: (path) => known.has(realpathSync(path)),
    warn,
    onFile: (name, number, total) => progress(`[${number}/${total}] ${name}`),
    onFailure: ({ message }) => fail(message),
  });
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
    .option('--channels <A,B>', 'the channels to use (default: all but time and bookkeeping)', commaList)
    .option('--rate <R>', 'the false-positive rate at which events are counted', rateOf, USUAL_CRITERIA.rate)
    .option('--detection <N>', 'the limit of detection, in events', wholeNumber(0), USUAL_CRITERIA.detection)
    .option(
      '--quantification <N>',
      'the limit of quantification, in events',
      wholeNumber(0),
      USUAL_CRITERIA.quantification,
    )
    .addOption(seedOption());
  addAnalysisOptions(addMatchingOption(command)).action(rank);
}
