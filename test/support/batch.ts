// Commands that run in the background, and a Redis server of a test's own.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { CLI } from './cli.ts';

export const lacksRedis = spawnSync('redis-server', ['--version']).status !== 0;

const running = new Set();

export async function until(condition, describe = () => String(condition)) {
  const deadline = performance.now() + 100_000;
  while (!condition()) {
    if (performance.now() > deadline) throw new Error(`Waited in vain for ${describe()}`);
    await setTimeout(10);
  }
}

function start(command, args, env) {
  const child = spawn(command, args, { env: { ...process.env, ...env } });
  const job = {
    output: '',
    ended: once(child, 'close').then(([code]) => (running.delete(job), code)),
    stop: (signal = 'SIGKILL') => (child.kill(signal), job.ended),
    says: (pattern) =>
      until(
        () => pattern.test(job.output),
        () => `${pattern} in: ${job.output}`,
      ),
  };
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (job.output += text));
  running.add(job);
  return job;
}

export const stopAll = () => Promise.all([...running].map((job) => job.stop()));

export const startSluice = (args, env = {}) => start(process.execPath, [CLI, ...args], env);

/** The environment in which a command meets a fault of `test/support/faults.js`. */
export const withFault = (fault, file) => ({
  NODE_OPTIONS: `--import ${new URL('faults.js', import.meta.url).href}`,
  FAULT: fault,
  FAULT_FILE: file,
});

/** It keeps nothing on the disk, so a restart loses every task. */
export async function startRedis(folder, password) {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address();
  await new Promise((resolve) => probe.close(resolve));
  async function launch() {
    const args = [
      '--bind',
      '127.0.0.1',
      '--port',
      port,
      '--save',
      '',
      '--dir',
      folder,
      '--requirepass',
      password,
    ];
    const job = start('redis-server', args.map(String));
    await job.says(/Ready to accept/);
    return job;
  }
  let server = await launch();
  return {
    url: `redis://:${encodeURIComponent(password)}@127.0.0.1:${port}`,
    async restart() {
      await server.stop();
      server = await launch();
    },
  };
}

export const tablesIn = (out) =>
  ['statistics.csv', 'failures.csv', 'warnings.csv'].map((name) =>
    existsSync(join(out, name)) ? readFileSync(join(out, name), 'utf8') : null,
  );
