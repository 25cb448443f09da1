// The folder for sessions that the user has given no place, and the list of recent ones.
import { existsSync, readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import * as z from 'zod';
import { writeWhole } from '../formats/write-file.ts';

const MAX_RECENTS = 200;

/** `inputs` are what the session was made from, so that opening them again comes back to it. */
const recentSchema = z.object({ path: z.string(), opened: z.string(), inputs: z.array(z.string()) });
export type Recent = z.infer<typeof recentSchema>;

export function homeFolder(): string {
  const documents = join(homedir(), 'Documents');
  return resolve(process.env.SLUICE_HOME || join(existsSync(documents) ? documents : homedir(), 'Sluice'));
}

export function unusedSessionPath(name: string, folder = homeFolder()): string {
  const pathOf = (number: number): string =>
    join(folder, `${name.slice(0, 80)}${number > 1 ? ` ${number}` : ''}.sluice`);
  let number = 1;
  while (existsSync(pathOf(number))) number++;
  return pathOf(number);
}

const listPath = (): string => join(homeFolder(), '.recent.json');

/** The newest first. The list is a convenience, so one that cannot be read is an empty one. */
export function recentSessions(): Recent[] {
  try {
    return z
      .array(recentSchema)
      .parse(JSON.parse(readFileSync(listPath(), 'utf8')))
      .filter(({ path }) => existsSync(path));
  } catch {
    return [];
  }
}

export function remember(path: string, inputs?: string[]): void {
  const recents = recentSessions();
  const entry = {
    path,
    opened: new Date().toISOString(),
    inputs: inputs ?? recents.find((recent) => recent.path === path)?.inputs ?? [],
  };
  try {
    writeWhole(
      listPath(),
      JSON.stringify([entry, ...recents.filter((recent) => recent.path !== path)].slice(0, MAX_RECENTS)),
    );
  } catch {
    // A session elsewhere must open even where the home folder cannot be written.
  }
}
