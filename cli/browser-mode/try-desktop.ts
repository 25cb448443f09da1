// Browser mode is the fallback. This tries the desktop application first, and says what stands in its way.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { messageOf } from '../../core/errors.ts';
import { fail, say } from '../terminal.ts';
import { onStopRequest } from './signals.ts';

const DOWNLOAD_MS = 120_000;

/** A failure as early as this is one of starting, such as a missing system library. */
const START_MS = 10_000;

export interface Machine {
  platform: NodeJS.Platform;
  env: NodeJS.ProcessEnv;
}

export function hasDisplay({ platform, env }: Machine): boolean {
  if (platform === 'darwin' || platform === 'win32') return !env.SSH_CONNECTION;
  return Boolean(env.DISPLAY || env.WAYLAND_DISPLAY);
}

/** Looks where the electron package does. Importing the package would start a download with no time limit. */
export function findElectron(root: string, env: NodeJS.ProcessEnv): string | null {
  const folder = join(root, 'node_modules/electron');
  const note = join(folder, 'path.txt');
  const name = existsSync(note) ? readFileSync(note, 'utf8') : null;
  const override = env.ELECTRON_OVERRIDE_DIST_PATH;
  const binary = override ? join(override, name ?? 'electron') : name && join(folder, 'dist', name);
  return binary && existsSync(binary) ? binary : null;
}

/** Runs the package's own installer, which checks what it fetches. */
async function downloadElectron(root: string, env: NodeJS.ProcessEnv, timeout: number): Promise<void> {
  const installer = join(root, 'node_modules/electron/install.js');
  if (env.ELECTRON_SKIP_BINARY_DOWNLOAD || !existsSync(installer)) return;
  say(`Downloading Electron, for ${timeout / 1000} seconds at most. Ctrl+C skips it.`);
  const child = spawn(process.execPath, [installer], { env, stdio: 'ignore', timeout });
  const stopListening = onStopRequest((signal) => {
    child.kill();
    if (signal !== 'SIGINT') process.exit();
  });
  await once(child, 'exit').finally(stopListening);
}

/** Gives how Electron failed, or null. */
async function runElectron(binary: string, args: string[], machine: Machine): Promise<string | null> {
  // Editors built on Electron leave this in their terminals, where it would turn the application into Node.
  const env = { ...machine.env, ELECTRON_RUN_AS_NODE: undefined };
  // Out of the terminal's reach, Electron hears each Ctrl+C once, from here, and has time to save.
  const detached = machine.platform !== 'win32';
  const child = spawn(binary, args, { env, detached, stdio: ['ignore', 2, 2] });
  let stopped = false;
  const stopListening = onStopRequest(() => {
    stopped = true;
    if (detached) child.kill();
  });
  try {
    const [code, signal] = await once(child, 'exit');
    return code === 0 || stopped ? null : (signal ?? `exit code ${code}`);
  } catch (error) {
    return messageOf(error);
  } finally {
    stopListening();
  }
}

/** Runs the desktop application until it quits. Where it cannot run, gives the reason. */
export async function tryDesktop(
  root: string,
  paths: string[],
  machine: Machine = process,
  downloadMs = DOWNLOAD_MS,
): Promise<string | null> {
  if (!hasDisplay(machine)) return 'There is no display';
  if (!findElectron(root, machine.env)) await downloadElectron(root, machine.env, downloadMs);
  const binary = findElectron(root, machine.env);
  if (!binary) return 'Electron is not installed ("npx install-electron" fetches it)';

  const started = performance.now();
  const failure = await runElectron(binary, [root, ...paths], machine);
  if (failure && performance.now() - started < START_MS) return `Electron could not start (${failure})`;
  if (failure) fail(`the application stopped unexpectedly (${failure}).`);
  return null;
}
