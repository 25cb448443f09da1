import type { Command } from 'commander';
import { listMethods } from '../../core/index.ts';
import { addCommand } from '../options.ts';
import { columns, print, printJson } from '../terminal.ts';

function printMethods({ json }: { json?: boolean }): void {
  const entries = listMethods();
  if (json) return printJson(entries);
  const rows = entries.flatMap(({ id, job, name, parameters }) => [
    [id, job, name],
    ...parameters.map((parameter) => [`  ${parameter.name}=${parameter.default}`, '', parameter.description]),
  ]);
  print(...columns([['Method', 'Job', ''], ...rows]));
}

export function addMethods(program: Command): void {
  addCommand(program, 'methods', 'List the methods and their parameters', 'methods --json')
    .option('--json', 'print JSON')
    .action(printMethods);
}
