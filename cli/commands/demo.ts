import type { Command } from 'commander';
import { DEFAULTS, writeDemo } from '../../core/index.ts';
import { addCommand, seedOption, wholeNumber } from '../options.ts';
import { counted, say } from '../terminal.ts';

function demo({ out, seed, events }: { out: string; seed?: number; events: number }): void {
  const paths = writeDemo(out, { seed, events });
  say(`Wrote ${counted(paths.length, 'simulated sample')}, with gates and labels, to ${out}.`);
}

export function addDemo(program: Command): void {
  addCommand(
    program,
    'demo',
    'Write a cohort of simulated blood samples, with gates and labels',
    'demo --out demo',
  )
    .requiredOption('--out <DIR>', 'the folder to write')
    .option('--events <N>', 'events in each sample', wholeNumber(100, 5_000_000), DEFAULTS.demoEvents)
    .addOption(seedOption())
    .action(demo);
}
