import { accessSync, constants, existsSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Command } from 'commander';
import { UsageError } from '../../core/index.ts';
import { addCommand, wholeNumber } from '../options.ts';
import { EXIT, say } from '../terminal.ts';

/** This file and its bundle both lie two folders down. */
export const ROOT = resolve(import.meta.dirname, '../..');

interface OpenFlags {
  browser?: boolean;
  port?: number;
  launch: boolean;
}

function checkedPaths(inputs: string[]): string[] {
  if (inputs.length > 1 && inputs.some((input) => /\.sluice$/i.test(input)))
    throw new UsageError('a session opens by itself. Name one session, or files and folders.');
  for (const input of inputs) accessSync(input, constants.R_OK);
  return inputs.map((input) => resolve(input));
}

/** In a checkout the launcher leaves the screens unbuilt, since no other command needs them. */
async function buildApplication(): Promise<void> {
  const script = process.env.SLUICE_SETUP_SCRIPT;
  if (!script) return;
  const { spawnSync } = await import('node:child_process');
  const { status } = spawnSync(process.execPath, [script, '--app'], { stdio: ['ignore', 2, 2] });
  if (status !== 0) process.exit(EXIT.failed);
}

async function open(inputs: string[], flags: OpenFlags): Promise<void> {
  const paths = checkedPaths(inputs);
  await buildApplication();
  if (!flags.browser && flags.launch && flags.port === undefined) {
    const { tryDesktop } = await import('../browser-mode/try-desktop.ts');
    const obstacle = await tryDesktop(ROOT, paths);
    if (!obstacle) return;
    say(`${obstacle}, so Sluice opens in browser mode.`);
  }
  const { runInBrowser } = await import('../browser-mode/run.ts');
  await runInBrowser(ROOT, paths, flags);
}

/** Supplies `open` where no command is named. A bare word that is no file is left, as a mistyped command. */
export function withDefaultCommand(program: Command, args: string[]): string[] {
  if (args.length === 0) return ['open'];
  const [first] = args;
  const commands = program.commands.map((command) => command.name());
  if ([...commands, 'help', '-h', '--help', '-V', '--version'].includes(first)) return args;
  return /^-|[./\\]/.test(first) || existsSync(first) ? ['open', ...args] : args;
}

export function addOpen(program: Command): void {
  addCommand(program, 'open', 'Open the application (the default command)', 'open today/')
    .argument('[INPUT...]', 'files and folders, or one .sluice session')
    .option('--browser', 'use a browser in place of the desktop window, and print the address')
    .option('--port <N>', 'browser mode, on this port (default: any that is free)', wholeNumber(0, 65_535))
    .option('--no-launch', 'browser mode, without starting a browser')
    .action(open);
}
