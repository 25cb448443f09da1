import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Command } from 'commander';
import { checkInstallation } from '../../core/index.ts';
import { addCommand } from '../options.ts';
import { columns, EXIT, print, printJson } from '../terminal.ts';
import { ROOT } from './open.ts';

const APP_CHECKS = {
  screens(): string {
    if (existsSync(join(ROOT, 'dist/renderer/index.html'))) return 'built';
    if (process.env.SLUICE_SETUP_SCRIPT) return 'built when the app first starts';
    throw new Error('they are not built. Install Sluice again.');
  },
  async desktop(): Promise<string> {
    const { findElectron } = await import('../browser-mode/try-desktop.ts');
    return findElectron(ROOT, process.env) ?? 'Electron is not installed, so the app opens in a browser';
  },
};

async function doctor({ json }: { json?: boolean }): Promise<void> {
  const findings = await checkInstallation(APP_CHECKS);
  if (findings.some(({ works }) => !works)) process.exitCode = EXIT.failed;
  if (json) printJson(findings);
  else
    print(...columns(findings.map(({ part, works, detail }) => [part, works ? detail : `FAULT: ${detail}`])));
}

export function addDoctor(program: Command): void {
  addCommand(program, 'doctor', 'Check this installation', 'doctor')
    .option('--json', 'print JSON')
    .action(doctor);
}
