import { join } from 'node:path';
import type { Command } from 'commander';
import { UsageError } from '../../core/errors.ts';
import { checkQuality } from '../../core/jobs/check-quality.ts';
import { chooseAmong, QUALITY_METHODS } from '../../core/learn/registry.ts';
import { counted } from '../../core/words.ts';
import {
  addCommand,
  addReadingOptions,
  loadOptionsOf,
  methodOption,
  type ReadingFlags,
  refuseToOverwrite,
  seedOption,
} from '../options.ts';
import { fail, progress, say, warn } from '../terminal.ts';

const LEARNER = 'struct-rmm';

function quality(
  inputs: string[],
  flags: ReadingFlags & { out: string; method: string; marks?: string; seed?: number },
): void {
  const { out, marks, seed } = flags;
  const choice = chooseAmong(QUALITY_METHODS, flags.method);
  if (!choice.method.needsMarks !== (marks === undefined))
    throw new UsageError(`--marks and --method ${LEARNER} go together.`);
  for (const name of ['quality.csv', 'stretches.csv']) refuseToOverwrite(join(out, name), [marks, ...inputs]);
  const rows = checkQuality({
    inputs,
    out,
    choice,
    marks,
    seed,
    load: loadOptionsOf(flags),
    warn,
    onFile: (name, number, total) => progress(`[${number}/${total}] ${name}`),
    onFailure: ({ message }) => fail(message),
  });
  const unsteady = rows.filter(({ flagged }) => flagged > 0).length;
  if (rows.length > 0)
    say(
      `Checked ${counted(rows.length, 'sample')} into ${join(out, 'quality.csv')}. With suspect stretches: ${unsteady}.`,
    );
}

export function addQuality(program: Command): void {
  const command = addCommand(
    program,
    'quality <INPUT...>',
    'Find clogs, bubbles and drift in the acquisition',
    'quality today/ --out checked',
  )
    .requiredOption('--out <DIR>', 'the folder for quality.csv, stretches.csv and <sample>.quality.csv')
    .addOption(methodOption(QUALITY_METHODS))
    .option(
      '--marks <M.csv>',
      `for ${LEARNER}: disturbed stretches in some of the samples, as sample,from,to`,
    )
    .addOption(seedOption());
  addReadingOptions(command).action(quality);
}
