import type { Command } from 'commander';
import { UsageError, writeMatrix } from '../../core/index.ts';
import { cohortOf, operate, guarded } from '../operate.ts';
import { addCommand, addReadingOptions, type ReadingFlags } from '../options.ts';
import { columns, counted, print, say } from '../terminal.ts';

async function compensate(
  inputs: string[],
  flags: ReadingFlags & { out: string; controls?: string },
): Promise<void> {
  if (!/\.csv$/i.test(flags.out)) throw new UsageError('--out must end in .csv.');
  const cohort = await cohortOf(inputs, flags);
  const { controls } = await operate('findControls', cohort, { table: flags.controls });
  print(
    ...columns([
      ['Control', 'Detector'],
      ...controls.map(({ name, detector }) => [name, detector ?? 'Unstained']),
    ]),
  );
  const { spillover } = await operate('compensate', cohort, {
    detectors: controls.map(({ detector }) => detector),
  });
  await writeMatrix(flags.out, spillover);
  say(`Wrote the spillover of ${counted(spillover.detectors.length, 'detector')} to ${flags.out}.`);
}

export function addCompensate(program: Command): void {
  const command = addCommand(
    program,
    'compensate <CONTROL...>',
    'Compute a spillover matrix from single-stain controls',
    'compensate controls/ --out matrix.csv',
  )
    .requiredOption('--out <X>', 'the CSV file to write, which --compensation reads')
    .option(
      '--controls <T>',
      'a CSV or xlsx table of each file and its detector, or "Unstained" (default: found from the events)',
    );
  addReadingOptions(command).action(guarded(compensate));
}
