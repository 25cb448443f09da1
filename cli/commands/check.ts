import type { Command } from 'commander';
import { learningOf, operateOn } from '../operate.ts';
import { addCommand, addLearningOptions, type LearningFlags } from '../options.ts';
import { columns, counted, grouped, print, say } from '../terminal.ts';

async function check(inputs: string[], flags: LearningFlags & { out: string }): Promise<void> {
  const { checks } = await operateOn('check', inputs, flags, learningOf(flags));
  const rows = checks
    .filter(({ needsLook }) => needsLook)
    .map(({ sample, path, count, intruders, missed }) => [
      sample,
      path,
      ...[count, intruders.count, missed.count].map(grouped),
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
