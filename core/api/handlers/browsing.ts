import { existsSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { basename, dirname, join, resolve, sep } from 'node:path';
import { about, InputError } from '../../errors.ts';
import { makeFolder } from '../../formats/file-system.ts';
import { naturalOrder } from '../../formats/find-samples.ts';
import { earlierHomeFolders, homeFolder } from '../../session/home.ts';
import { listDrives } from '../drives.ts';
import type { Handlers } from '../engine.ts';
import type { Listing } from '../requests.ts';

const isFolder = (path: string): boolean => existsSync(path) && statSync(path).isDirectory();

function listFolder(wanted: string): Listing {
  const isFile = !statSync(wanted).isDirectory();
  const path = isFile ? dirname(wanted) : wanted;
  const entries = readdirSync(path, { withFileTypes: true })
    .filter(({ name }) => !name.startsWith('.'))
    .map((entry) => ({
      name: entry.name,
      path: join(path, entry.name),
      folder: entry.isSymbolicLink() ? isFolder(join(path, entry.name)) : entry.isDirectory(),
    }))
    .sort((a, b) => Number(b.folder) - Number(a.folder) || naturalOrder(a.name, b.name));
  const places = [
    { name: 'Home', path: homedir() },
    { name: 'Sessions', path: homeFolder() },
    ...earlierHomeFolders().map((folder) => ({ name: 'Earlier sessions', path: folder })),
    { name: 'Working folder', path: process.cwd() },
  ].filter((place) => isFolder(place.path));
  return {
    path,
    parent: dirname(path) === path ? null : dirname(path),
    separator: sep,
    entries,
    places,
    ...(isFile && { file: wanted }),
  };
}

export const browsingHandlers: Handlers<'listFolder' | 'upload'> = {
  async listFolder(_, { path = process.cwd() }) {
    const wanted = resolve(path.replace(/^~(?=$|[/\\])/, homedir));
    const listing = about(wanted, () => listFolder(wanted));
    return { ...listing, places: [...listing.places, ...(await listDrives())] };
  },

  upload(_, { drop, name, offset, bytes }) {
    if (name.some((part) => part !== basename(part) || /^\.*$|[\0\\]/.test(part)))
      throw new InputError('a dropped file has a name that cannot be used.');
    const folder = join(homeFolder(), 'Dropped', drop);
    const path = join(folder, ...name);
    about(path, () => {
      makeFolder(dirname(path));
      if (offset > 0 && statSync(path).size !== offset)
        throw new InputError('a piece of the file went missing. Drop it again.');
      writeFileSync(path, bytes, { flag: offset === 0 ? 'wx' : 'a' });
    });
    return { folder, path };
  },
};
