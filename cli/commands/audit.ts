import type { Command } from 'commander';
import { InputError, readAudit, writeTable } from '../../core/index.ts';
import { guarded } from '../operate.ts';
import { addCommand } from '../options.ts';
import { print } from '../terminal.ts';

async function audit(path: string, { out }: { out?: string }): Promise<void> {
  const { entries, head, fault, table } = await readAudit(path);
  if (out !== undefined) await writeTable(out, table);
  if (fault) throw new InputError(`${path}: the audit trail is broken: ${fault}`);
  print(`The audit trail is whole. Entries: ${entries}. Last hash: ${head}`);
}

export function addAudit(program: Command): void {
  addCommand(
    program,
    'audit <SESSION>',
    "Verify a session's audit trail",
    'audit study.sluice --out trail.csv',
  )
    .option('--out <X>', 'also write it as X.csv or X.xlsx')
    .action(guarded(audit));
}
