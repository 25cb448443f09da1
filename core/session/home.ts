// The folder for sessions that the user has given no place, and the list of recent ones.
import { existsSync, readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import * as z from 'zod';
import { writeWhole } from '../formats/write-file.ts';
import { documentsFolder } from './documents-folder.ts';

const MAX_RECENTS = 200;

/** `inputs` are what the session was made from, so that opening them again comes back to it. */
const recentSchema = z.object({ path: z.string(), opened: z.string(), inputs: z.array(z.string()) });
export type Recent = z.infer<typeof recentSchema>;

export function homeFolder(): string {
  return resolve(process.env.SLUICE_HOME || join(documentsFolder(), 'Sluice'));
}

const listPath = (folder: string): string => join(folder, '.recent.json');

/** Sessions went to these folders in earlier releases, and still do while Documents cannot be reached. */
export function earlierHomeFolders(): string[] {
  if (process.env.SLUICE_HOME) return [];
  return [join(homedir(), 'Documents', 'Sluice'), join(homedir(), 'Sluice')].filter(
    (folder) => folder !== homeFolder() && existsSync(listPath(folder)),
  );
}

export function unusedSessionPath(name: string, folder = homeFolder()): string {
  const pathOf = (number: number): string =>
    join(folder, `${name.slice(0, 80)}${number > 1 ? ` ${number}` : ''}.sluice`);
  let number = 1;
  while (existsSync(pathOf(number))) number++;
  return pathOf(number);
}

/** The list is a convenience, so one that cannot be read is an empty one. */
function readList(folder: string): Recent[] {
  try {
    return z.array(recentSchema).parse(JSON.parse(readFileSync(listPath(folder), 'utf8')));
  } catch {
    return [];
  }
}

/** The newest first. */
export function recentSessions(): Recent[] {
  const earlier = earlierHomeFolders().flatMap(readList);
  const recents = [...readList(homeFolder()), ...earlier];
  // One list is in order already, even if the clock was set back.
  if (earlier.length > 0) recents.sort((a, b) => Date.parse(b.opened) - Date.parse(a.opened));
  return [...Map.groupBy(recents, ({ path }) => path).values()]
    .map(([newest]) => newest)
    .filter(({ path }) => existsSync(path));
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
      listPath(homeFolder()),
      JSON.stringify([entry, ...recents.filter((recent) => recent.path !== path)].slice(0, MAX_RECENTS)),
    );
  } catch {
    // A session elsewhere must open even where the home folder cannot be written.
  }
}
