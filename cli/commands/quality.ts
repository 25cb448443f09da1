import { join } from 'node:path';
import type { Command } from 'commander';
import { operateOn } from '../operate.ts';
import { addCommand, addReadingOptions, methodOption, seedOption, type LearningFlags } from '../options.ts';
import { counted, say } from '../terminal.ts';

async function quality(
  inputs: string[],
  flags: LearningFlags & { out: string; marks?: string },
): Promise<void> {
  const { out, method, marks, seed } = flags;
  const { rows } = await operateOn('quality', inputs, flags, { method, marks, seed });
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
    .addOption(methodOption('quality'))
    .option(
      '--marks <M.csv>',
      'for struct-rmm: disturbed stretches in some of the samples, as sample,from,to',
    )
    .addOption(seedOption());
  addReadingOptions(command).action(quality);
}
