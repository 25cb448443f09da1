// Documents, synchronised folders and drives, with each system's answers injected.
import { execFile, execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { access, readdir, readFile } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest';
import { listDrives } from '../../core/api/drives.ts';
import { mayBeSynchronised } from '../../core/session/cloud-folder.ts';
import { homeFolder, recentSessions } from '../../core/session/home.ts';
import { scratch } from '../support/data.ts';
import { above, startEngine, writeTube } from '../support/engine.ts';
import { pretendPlatform } from '../support/platform.ts';

vi.mock('node:child_process', { spy: true });
vi.mock('node:fs/promises', { spy: true });

const folder = scratch();
let home;

function made(...parts) {
  mkdirSync(join(home, ...parts), { recursive: true });
  return join(home, ...parts);
}

beforeEach(() => {
  home = folder();
  for (const name of ['HOME', 'USERPROFILE']) vi.stubEnv(name, home);
  for (const name of ['SLUICE_HOME', 'SLUICE_DOCUMENTS', 'XDG_CONFIG_HOME']) vi.stubEnv(name, '');
});
afterEach(() => {
  vi.useRealTimers();
  vi.unstubAllEnvs();
  vi.resetAllMocks();
});

async function freshHomeFolder() {
  vi.resetModules();
  return (await import('../../core/session/home.ts')).homeFolder;
}

describe('Documents', () => {
  test('Windows is asked once, and its answer beats a folder that was left behind', async () => {
    made('Documents');
    const redirected = made('OneDrive - Universität', '文档');
    const find = await freshHomeFolder();
    pretendPlatform('win32');
    vi.mocked(execFileSync).mockReturnValue(`${Buffer.from(redirected).toString('base64')}\r\n`);
    expect([find(), find()]).toEqual([join(redirected, 'Sluice'), join(redirected, 'Sluice')]);
    expect(execFileSync).toHaveBeenCalledOnce();
  });

  test('where Windows cannot be asked, the usual folder serves', async () => {
    const usual = made('Documents');
    const find = await freshHomeFolder();
    pretendPlatform('win32');
    vi.mocked(execFileSync).mockImplementation(() => {
      throw new Error('This program is blocked by group policy.');
    });
    expect(find()).toBe(join(usual, 'Sluice'));
  });

  test.each([
    ['XDG_DOCUMENTS_DIR="$HOME/Dokumente"', 'Dokumente'],
    ['XDG_DOCUMENTS_DIR="$HOME/a \\"b\\" \\$c"\r', 'a "b" $c'],
    ['XDG_DOCUMENTS_DIR="$HOME/"', ''],
    ['XDG_DOCUMENTS_DIR="$HOME/unplugged"', 'Documents'],
    ['XDG_DOCUMENTS_DIR="."', 'Documents'],
    ['# XDG_DOCUMENTS_DIR="$HOME/Dokumente"', 'Documents'],
  ])('on Linux, %j means %j', (line, expected) => {
    pretendPlatform('linux');
    made('Documents');
    made(expected);
    writeFileSync(join(made('.config'), 'user-dirs.dirs'), `XDG_MUSIC_DIR="$HOME/Musik"\n${line}\n`);
    expect(homeFolder()).toBe(join(home, expected, 'Sluice'));
  });

  test.each(['Documents', ''])('a session in ~/%s is still found once Documents is known', async (guess) => {
    const [app, data, other] = [startEngine(), made('data'), made('other')];
    for (const each of [data, other]) writeTube(each, basename(each), each.length);
    vi.stubEnv('SLUICE_DOCUMENTS', made(guess));
    await app.call('open', { paths: [data] });
    const gate = await app.addGate('Kept', null, above('A', 50));
    await app.call('close', {});

    vi.stubEnv('SLUICE_DOCUMENTS', made('Dokumente'));
    await app.call('open', { paths: [data] });
    expect(app.document.gates[gate].name).toBe('Kept');
    await app.call('close', {});
    await app.call('open', { paths: [other] });
    const folders = [join(home, 'Dokumente/Sluice'), join(home, guess, 'Sluice')];
    expect(recentSessions().map(({ path }) => dirname(path))).toEqual(folders);
    const { places } = await app.call('listFolder', {});
    expect(places.slice(1, 3)).toEqual([
      { name: 'Sessions', path: folders[0] },
      { name: 'Earlier sessions', path: folders[1] },
    ]);
    await app.call('close', {});

    vi.stubEnv('SLUICE_HOME', made('separate'));
    expect(recentSessions()).toEqual([]);
  });
});

describe('synchronised folders', () => {
  test.each([
    ['OneDrive', true],
    ['OneDrive - St Mary', true],
    ['Dropbox (Personal)', true],
    ['Flow Core Dropbox', true],
    ['Google Drive', true],
    ['My Drive', true],
    ['Box', true],
    ['Box Sync', true],
    ['iCloudDrive', true],
    ['Library/CloudStorage/Box-Box', true],
    ['Library/Mobile Documents/com~apple~CloudDocs', true],
    ['Documents', false],
    ['Box 12', false],
    ['Inbox', false],
  ])('%s is one: %s', (name, expected) => {
    // Dropbox keeps its settings here, outside the folder that it synchronises.
    made('.dropbox');
    expect(mayBeSynchronised(made(name, 'study', 'monday'))).toBe(expected);
  });

  test.each([
    '.dropbox.cache',
    '.849C9593-D756-4E56-8D6E-42412F2A707B',
    '.shortcut-targets-by-id',
    '.tmp.driveupload',
  ])('one of any name is known by %s, also through a link', (marker) => {
    made('Labor', marker);
    symlinkSync(made('Labor', 'study'), join(home, 'link'), 'junction');
    expect(mayBeSynchronised(join(home, 'link'))).toBe(true);
  });

  test('OneDrive names its folder in the environment', () => {
    vi.stubEnv('OneDriveCommercial', made('Work'));
    expect([made('Work', 'study'), made('Workshop')].map(mayBeSynchronised)).toEqual([true, false]);
  });

  test('on macOS, Documents is one once iCloud links to it', () => {
    pretendPlatform('darwin');
    const [study, iCloud] = [made('Documents/study'), made('Library/Mobile Documents/com~apple~CloudDocs')];
    expect(mayBeSynchronised(study)).toBe(false);
    symlinkSync(dirname(study), join(iCloud, 'Documents'), 'junction');
    expect(mayBeSynchronised(study)).toBe(true);
  });

  test.each([
    ['Dropbox', false],
    ['Local', true],
  ])('an open session in %s has a write-ahead log: %s', async (name, expected) => {
    vi.stubEnv('SLUICE_HOME', made(name));
    const app = startEngine();
    await app.call('open', { paths: [writeTube(made('data'), 'a')] });
    await app.addGate('High', null, above('A', 50));
    expect(existsSync(`${recentSessions()[0].path}-wal`)).toBe(expected);
  });
});

describe('drives', () => {
  test("the picker offers Windows' letters, in any language, and opens none to list them", async () => {
    vi.stubEnv('SLUICE_HOME', home);
    const app = startEngine();
    pretendPlatform('win32');
    vi.mocked(execFile).mockImplementation((...args) => args.at(-1)(null, '\r\nLaufwerke: C:\\ Z:\\ \r\n'));
    expect((await app.call('listFolder', { path: home })).places.slice(-2)).toEqual([
      { name: 'C:', path: 'C:\\' },
      { name: 'Z:', path: 'Z:\\' },
    ]);
    expect(access).not.toHaveBeenCalled();
  });

  test('without that list the letters are tried, and a lost network drive is not waited for', async () => {
    pretendPlatform('win32');
    vi.useFakeTimers();
    vi.mocked(execFile).mockImplementation((...args) => args.at(-1)(new Error('Access is denied.')));
    vi.mocked(access).mockImplementation(async (path) => {
      if (path === 'D:\\') await new Promise(() => {});
      if (!['C:\\', 'E:\\'].includes(path)) throw new Error('ENOENT');
    });
    const drives = listDrives();
    await vi.advanceTimersByTimeAsync(2000);
    expect((await drives).map(({ name }) => name)).toEqual(['C:', 'E:']);
  });

  test('macOS has its volumes', async () => {
    pretendPlatform('darwin');
    vi.mocked(readdir).mockResolvedValue(['.timemachine', 'com.apple.TimeMachine.localsnapshots', 'NO NAME']);
    expect(await listDrives()).toEqual([{ name: 'NO NAME', path: '/Volumes/NO NAME' }]);
  });

  test('Linux has its mounted media, or none if they cannot be read', async () => {
    pretendPlatform('linux');
    const mounts = ['/', '/proc', '/mntx', '/run/media/ann/NO\\040NAME', '/mnt/lab', '/mnt/lab'];
    vi.mocked(readFile).mockResolvedValue(mounts.map((path) => `/dev/sda ${path} vfat rw 0 0\n`).join(''));
    expect(await listDrives()).toEqual([
      { name: 'NO NAME', path: '/run/media/ann/NO NAME' },
      { name: 'lab', path: '/mnt/lab' },
    ]);
    vi.mocked(readFile).mockRejectedValue(new Error('EACCES'));
    expect(await listDrives()).toEqual([]);
  });
});
