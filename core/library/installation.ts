// What the library needs of the machine that it runs on.
import { accessSync, constants, existsSync } from 'node:fs';
import { dirname } from 'node:path';
import { messageOf } from '../errors.ts';
import { kernels } from '../kernels/native.ts';
import { memoryLimit } from '../memory-limit.ts';
import { homeFolder } from '../session/home.ts';
import { connect, thenClose } from '../session/sqlite.ts';

/** Sets how many threads the numerical kernels use. No result depends on it. */
export function setThreads(count: number): void {
  kernels.setThreads(count);
}

/** Each says what it finds, and throws if that part cannot work. */
const CHECKS: Record<string, () => string | Promise<string>> = {
  runtime: () => `Node ${process.versions.node} on ${process.platform}-${process.arch}`,
  simd: () => kernels.simdLevel(),
  threads: () => String(kernels.threadCount()),
  memory: () => `${(memoryLimit() / 1e9).toFixed(1)} GB`,
  sqlite() {
    const version = thenClose(connect(':memory:'), (database) =>
      database.prepare('SELECT sqlite_version()').pluck().get(),
    );
    return String(version);
  },
  sessions() {
    let folder = homeFolder();
    while (!existsSync(folder) && folder !== dirname(folder)) folder = dirname(folder);
    // A path through the folder itself fails if the folder is a file.
    accessSync(`${folder}/.`, constants.W_OK);
    return homeFolder();
  },
  async reports() {
    const { caseReport } = await import('../report/pdf/reports.ts');
    await caseReport({ name: 'Ab 标', tubes: [], comments: [], signature: null, hashes: {} });
    return 'a PDF can be written';
  },
  async queue() {
    await Promise.all([import('bullmq'), import('ioredis')]);
    return 'its client is installed. No server was asked';
  },
};

/** Tries each part of Sluice. A program's own checks are run in the same way, before those of reports and the queue. */
export async function checkInstallation(
  own: typeof CHECKS = {},
): Promise<{ part: string; works: boolean; detail: string }[]> {
  const { reports, queue, ...first } = CHECKS;
  const findings = [];
  for (const [part, check] of Object.entries({ ...first, ...own, reports, queue })) {
    try {
      findings.push({ part, works: true, detail: await check() });
    } catch (error) {
      findings.push({ part, works: false, detail: messageOf(error).split('\n')[0] });
    }
  }
  return findings;
}
