import { join } from 'node:path';
import type { Command } from 'commander';
import { formatCsv } from '../../core/formats/tables/write-csv.ts';
import { writeWhole } from '../../core/formats/write-file.ts';
import { loadReferences } from '../../core/jobs/load-references.ts';
import { checkReferences } from '../../core/operations/check/check.ts';
import { checkTable, suspectTable } from '../../core/operations/check/tables.ts';
import { counted, grouped } from '../../core/words.ts';
import { addCommand, addLearningOptions, loadOptionsOf, matchingOf, type LearningFlags } from '../options.ts';
import { columns, print, progress, say, warn } from '../terminal.ts';

function check(inputs: string[], flags: LearningFlags & { out: string }): void {
  const references = loadReferences(inputs, flags.gates, loadOptionsOf(flags), warn);
  progress(`Checking ${counted(references.length, 'reference')}…`);
  const checks = checkReferences(references, {
    channels: flags.channels,
    seed: flags.seed,
    matching: matchingOf(flags),
    warn,
  });
  const names = references.map(({ sample }) => sample.name);
  writeWhole(join(flags.out, 'references.csv'), formatCsv(checkTable(names, checks)));
  writeWhole(join(flags.out, 'suspects.csv'), formatCsv(suspectTable(names, checks)));
  const rows = checks
    .filter(({ needsLook }) => needsLook)
    .map(({ reference, path, count, intruders, missed }) => [
      names[reference],
      path,
      ...[count, intruders.length, missed.length].map(grouped),
    ]);
  say(`Checked ${counted(checks.length, 'gate')} into ${flags.out}. To review: ${rows.length}.`);
  if (rows.length > 0)
    print(...columns([['Sample', 'Population', 'Events', 'Suspect inside', 'Suspect outside'], ...rows], 2));
}

export function addCheck(program: Command): void {
  const command = addCommand(
    program,
    'check <INPUT...>',
    'Find the gates and events of references that disagree with the rest',
    'check references/ --gates study.sluice --out checked',
  ).requiredOption('--out <DIR>', 'the folder for references.csv and suspects.csv');
  addLearningOptions(command).action(check);
}
