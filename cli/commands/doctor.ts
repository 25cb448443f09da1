import { accessSync, constants, existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Command } from 'commander';
import { messageOf } from '../../core/errors.ts';
import { kernels } from '../../core/kernels/native.ts';
import { memoryLimit } from '../../core/memory-limit.ts';
import { homeFolder } from '../../core/session/home.ts';
import { addCommand } from '../options.ts';
import { columns, EXIT, print, printJson } from '../terminal.ts';
import { ROOT } from './open.ts';

/** Each says what it finds, and throws if that part cannot work. */
const CHECKS: Record<string, () => string | Promise<string>> = {
  runtime: () => `Node ${process.versions.node} on ${process.platform}-${process.arch}`,
  simd: () => kernels.simdLevel(),
  threads: () => String(kernels.threadCount()),
  memory: () => `${(memoryLimit() / 1e9).toFixed(1)} GB`,
  async sqlite() {
    const database = new (await import('better-sqlite3')).default(':memory:');
    const version = database.prepare<[], string>('SELECT sqlite_version()').pluck().get()!;
    database.close();
    return version;
  },
  sessions() {
    let folder = homeFolder();
    while (!existsSync(folder) && folder !== dirname(folder)) folder = dirname(folder);
    // Through the folder itself, which fails for a file.
    accessSync(`${folder}/.`, constants.W_OK);
    return homeFolder();
  },
  screens() {
    if (existsSync(join(ROOT, 'dist/renderer/index.html'))) return 'built';
    if (process.env.SLUICE_SETUP_SCRIPT) return 'built when the app first starts';
    throw new Error('they are not built. Install Sluice again.');
  },
  async desktop() {
    const { findElectron } = await import('../browser-mode/try-desktop.ts');
    return findElectron(ROOT, process.env) ?? 'Electron is not installed, so the app opens in a browser';
  },
  async reports() {
    const { caseReport } = await import('../../core/report/pdf/case-report.ts');
    await caseReport({ name: 'Ab 标', tubes: [], comments: [], signature: null, hashes: {} });
    return 'a PDF can be written';
  },
  async queue() {
    await Promise.all([import('bullmq'), import('ioredis')]);
    return 'its client is installed. No server was asked';
  },
};

async function doctor({ json }: { json?: boolean }): Promise<void> {
  const findings: { part: string; works: boolean; detail: string }[] = [];
  for (const [part, check] of Object.entries(CHECKS)) {
    try {
      findings.push({ part, works: true, detail: await check() });
    } catch (error) {
      findings.push({ part, works: false, detail: messageOf(error).split('\n')[0] });
      process.exitCode = EXIT.failed;
    }
  }
  if (json) printJson(findings);
  else
    print(...columns(findings.map(({ part, works, detail }) => [part, works ? detail : `FAULT: ${detail}`])));
}

export function addDoctor(program: Command): void {
  addCommand(program, 'doctor', 'Check this installation', 'doctor')
    .option('--json', 'print JSON')
    .action(doctor);
}
