import { Option, type Command } from 'commander';
import { readSample, UsageError, writeSample } from '../../core/index.ts';
import { guarded } from '../operate.ts';
import { addAnalysisOptions, addCommand, type ReadingFlags } from '../options.ts';
import { counted, say, warn } from '../terminal.ts';

async function exportEvents(
  path: string,
  flags: ReadingFlags & { out: string; values: 'raw' | 'scaled' | 'compensated'; deidentify?: boolean },
): Promise<void> {
  if (!/\.(fcs|csv|csv\.gz)$/i.test(flags.out))
    throw new UsageError('--out must end in .csv, .csv.gz or .fcs.');
  const stored = await readSample(path, { ...flags, verbatim: true });
  for (const warning of stored.warnings) warn(`${path}: ${warning}`);
  if (stored.datasets > 1 && !flags.dataset)
    warn(`${path}: This is the first of ${stored.datasets} data sets. --dataset selects another.`);
  if (flags.values === 'compensated' && !stored.spillover && !stored.compensated) {
    warn(`${path}: It has no spillover matrix, so the values are scaled only. --compensation gives it one.`);
  }
  for (const warning of await writeSample(flags.out, stored, flags)) warn(warning);
  say(`Wrote ${counted(stored.events, 'event')} to ${flags.out}.`);
}

export function addExport(program: Command): void {
  const command = addCommand(
    program,
    'export <FILE>',
    'Write the events as CSV or FCS 3.1',
    'export tube1.fcs --out tube1.csv --values compensated',
  )
    .requiredOption('--out <X>', 'the file to write: X.csv, X.csv.gz or X.fcs')
    .addOption(
      new Option('--values <kind>', 'as stored; with gain and log amplifiers undone; or that and compensated')
        .choices(['raw', 'scaled', 'compensated'])
        .default('raw'),
    )
    .option('--deidentify', 'keep only the keywords that are needed to read and compensate the events');
  addAnalysisOptions(command).action(guarded(exportEvents));
}
