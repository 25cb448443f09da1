import type { Command } from 'commander';
import { InputError, UsageError } from '../../core/errors.ts';
import { findSamples } from '../../core/formats/find-samples.ts';
import { loadSample, sourcesOf } from '../../core/formats/load-sample.ts';
import { formatMatrix } from '../../core/formats/tables/matrix.ts';
import { writeWhole } from '../../core/formats/write-file.ts';
import { guessDetectors } from '../../core/operations/compensate/assign-controls.ts';
import { readAssignments } from '../../core/operations/compensate/read-assignments.ts';
import { spilloverFromControls } from '../../core/operations/compensate/spillover-from-controls.ts';
import { counted } from '../../core/words.ts';
import {
  addCommand,
  addReadingOptions,
  loadOptionsOf,
  refuseToOverwrite,
  type ReadingFlags,
} from '../options.ts';
import { columns, print, say, warn } from '../terminal.ts';

async function compensate(
  inputs: string[],
  flags: ReadingFlags & { out: string; controls?: string },
): Promise<void> {
  if (!/\.csv$/i.test(flags.out)) throw new UsageError('--out must end in .csv.');
  const { files, failures } = findSamples(inputs);
  // A matrix that lacks one dye is wrong for the others too.
  if (failures.length > 0) throw new InputError(failures[0].message);
  refuseToOverwrite(flags.out, [...files.map(({ path }) => path), flags.controls]);
  const samples = files
    .flatMap((file) => sourcesOf(file, flags.dataset))
    .map((source) => loadSample(source, loadOptionsOf(flags)));
  for (const { name, warnings } of samples) for (const warning of warnings) warn(`${name}: ${warning}`);

  const detectors =
    flags.controls === undefined
      ? guessDetectors(samples)
      : await readAssignments(flags.controls, samples, (note) => warn(`${flags.controls}: ${note}`));
  const controls = samples.map((sample, index) => ({ sample, detector: detectors[index] }));
  print(
    ...columns([
      ['Control', 'Detector'],
      ...controls.map(({ sample, detector }) => [sample.name, detector ?? 'Unstained']),
    ]),
  );

  const { spillover, notes } = spilloverFromControls(controls);
  for (const note of notes) warn(note);
  writeWhole(flags.out, formatMatrix(spillover));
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
  addReadingOptions(command).action(compensate);
}
