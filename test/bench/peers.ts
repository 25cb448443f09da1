import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../../bin/paths.js';

export const WORK = join(ROOT, '.cache/bench');
mkdirSync(WORK, { recursive: true });

/** A Python with the peers from PyPI. SLUICE_BENCH_PYTHON names one that has them already. */
export function python() {
  if (process.env.SLUICE_BENCH_PYTHON) return process.env.SLUICE_BENCH_PYTHON;
  const executable = join(WORK, 'venv', process.platform === 'win32' ? 'Scripts/python.exe' : 'bin/python');
  if (!existsSync(executable))
    execFileSync('python3', ['-m', 'venv', join(WORK, 'venv')], { stdio: 'inherit' });
  execFileSync(executable, ['-m', 'pip', 'install', '--quiet', 'flowkit', 'scikit-learn'], {
    stdio: 'inherit',
  });
  return executable;
}

/** Runs a program that ends with a line of JSON, and adds the seconds from its start to its end. */
export function measure(command, args) {
  const start = performance.now();
  const output = execFileSync(command, args, { encoding: 'utf8', stdio: 'pipe' });
  return { ...JSON.parse(output.trimEnd().split('\n').at(-1)), wall: (performance.now() - start) / 1000 };
}

/** The arguments that make Node print its `peak` memory and `processor` time at its end. */
export const REPORTING = ['--import', new URL('report-usage.js', import.meta.url).href];

export const megabytes = (bytes: number): string => `${Math.round(bytes / 1e6)} MB`;

/** The seconds of all this process's threads so far. */
export function processorSeconds(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1e6;
}

export function seconds(work) {
  const start = performance.now();
  work();
  return (performance.now() - start) / 1000;
}

/** All of a benchmark's parts, or those that SLUICE_BENCH_PARTS names. */
export async function runParts(parts) {
  for (const part of process.env.SLUICE_BENCH_PARTS?.split(',') ?? Object.keys(parts)) await parts[part]?.();
}
