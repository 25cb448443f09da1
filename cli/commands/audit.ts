import type { Command } from 'commander';
import { InputError } from '../../core/errors.ts';
import { writeSheet } from '../../core/formats/tables/sheet.ts';
import { auditTable } from '../../core/report/audit-table.ts';
import { auditEntries, verifyAudit } from '../../core/session/audit.ts';
import { withCopy } from '../../core/session/session.ts';
import { addCommand, refuseToOverwrite } from '../options.ts';
import { print } from '../terminal.ts';

async function audit(path: string, { out }: { out?: string }): Promise<void> {
  const { entries, head, fault, all } = withCopy(path, (database) => ({
    ...verifyAudit(database),
    all: auditEntries(database),
  }));
  if (out !== undefined) {
    refuseToOverwrite(out, [path]);
    await writeSheet(out, auditTable(all));
  }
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
    .action(audit);
}
