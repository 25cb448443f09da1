// The drives that the file picker offers. A lost network drive answers very late, so the list does not wait for one.
import { execFile } from 'node:child_process';
import { access, readdir, readFile } from 'node:fs/promises';
import { basename } from 'node:path';
import type { Listing } from './requests.ts';

type Place = Listing['places'][number];

const WAIT_MS = 2000;

/** Empty if an administrator forbids the tool. Its answer is "Drives: C:\ E:\" in the system's language. */
function listedLetters(): Promise<string[]> {
  const program = `${process.env.SystemRoot}\\System32\\fsutil.exe`;
  return new Promise((resolve) => {
    execFile(program, ['fsinfo', 'drives'], { timeout: WAIT_MS, windowsHide: true }, (error, answer) =>
      resolve(error ? [] : (answer.match(/[A-Z](?=:\\)/g) ?? [])),
    );
  });
}

/** The letters that answer in time. */
async function probedLetters(): Promise<string[]> {
  const found: string[] = [];
  const probes = [...'CDEFGHIJKLMNOPQRSTUVWXYZAB'].map(async (letter) => {
    await access(`${letter}:\\`);
    found.push(letter);
  });
  const limit = new Promise((resolve) => setTimeout(resolve, WAIT_MS).unref());
  await Promise.race([Promise.allSettled(probes), limit]);
  return found.toSorted();
}

async function windowsDrives(): Promise<Place[]> {
  const listed = await listedLetters().catch(() => []);
  const letters = listed.length > 0 ? listed : await probedLetters();
  return letters.map((letter) => ({ name: `${letter}:`, path: `${letter}:\\` }));
}

async function macVolumes(): Promise<Place[]> {
  return (await readdir('/Volumes'))
    .filter((name) => !name.startsWith('.') && !name.startsWith('com.apple.'))
    .map((name) => ({ name, path: `/Volumes/${name}` }));
}

async function linuxMounts(): Promise<Place[]> {
  const table = await readFile('/proc/self/mounts', 'utf8');
  // The second field is the folder, with spaces and the like in octal.
  const paths = [...table.matchAll(/^\S+ (\/(?:media|run\/media|mnt)(?:\/\S+)?) /gm)].map(([, path]) =>
    path.replaceAll(/\\([0-7]{3})/g, (_, code: string) => String.fromCharCode(Number.parseInt(code, 8))),
  );
  return [...new Set(paths)].map((path) => ({ name: basename(path), path }));
}

/** A path can still be typed where the drives cannot be listed. */
export function listDrives(): Promise<Place[]> {
  const { platform } = process;
  const list = platform === 'win32' ? windowsDrives : platform === 'darwin' ? macVolumes : linuxMounts;
  return list().catch(() => []);
}
