// The installer and the binary here are stand-ins. Nothing is downloaded.
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { hasDisplay, tryDesktop } from '../../cli/browser-mode/try-desktop.ts';
import { scratch } from '../support/data.ts';

const newFolder = scratch();
const DESKTOP = { platform: 'linux', env: { DISPLAY: ':stand-in' } };
const INSTALLS = `fs.writeFileSync(__dirname + '/path.txt', 'electron');`;

function checkout({ installer = INSTALLS, binary = '' } = {}) {
  const root = newFolder();
  const folder = join(root, 'node_modules/electron');
  mkdirSync(join(folder, 'dist'), { recursive: true });
  writeFileSync(
    join(folder, 'install.js'),
    `const fs = require('fs'); fs.appendFileSync(__dirname + '/tries', 'x'); ${installer}`,
  );
  writeFileSync(join(folder, 'dist/electron'), `#!/bin/sh\n${binary}\n`, { mode: 0o755 });
  const tries = () => (existsSync(join(folder, 'tries')) ? readFileSync(join(folder, 'tries')).length : 0);
  return { root, tries };
}

test.each([
  ['linux', {}, false],
  ['linux', { WAYLAND_DISPLAY: 'wayland-0' }, true],
  ['linux', { DISPLAY: ':10', SSH_CONNECTION: 'yes' }, true],
  ['darwin', {}, true],
  ['win32', { SSH_CONNECTION: 'yes' }, false],
])('%s with %o has a display: %s', (platform, env, expected) => {
  expect(hasDisplay({ platform, env })).toBe(expected);
});

test.each([
  [{}, /no display/],
  [{ ...DESKTOP.env, ELECTRON_SKIP_BINARY_DOWNLOAD: '1' }, /not installed/],
])('nothing is downloaded with %o', async (env, reason) => {
  const { root, tries } = checkout();
  expect(await tryDesktop(root, [], { platform: 'linux', env })).toMatch(reason);
  expect(tries()).toBe(0);
});

test.each([
  ['fails', 'process.exit(1)'],
  ['hangs', 'setInterval(() => {}, 1000)'],
])('a download that %s is given up', async (_name, installer) => {
  expect(await tryDesktop(checkout({ installer }).root, [], DESKTOP, 500)).toMatch(/not installed/);
});

describe.skipIf(process.platform === 'win32')('with a shell script for the binary', () => {
  test('it is fetched once, and given the application and the paths', async () => {
    const { root, tries } = checkout({ binary: 'echo "$ELECTRON_RUN_AS_NODE|$2|$3" >> "$1/runs"' });
    const machine = { ...DESKTOP, env: { ...DESKTOP.env, ELECTRON_RUN_AS_NODE: '1' } };
    expect(await tryDesktop(root, ['/a b.fcs', '/c'], machine)).toBeNull();
    expect(await tryDesktop(root, [], machine)).toBeNull();
    expect([tries(), readFileSync(join(root, 'runs'), 'utf8')]).toEqual([1, '|/a b.fcs|/c\n||\n']);
  });

  test('a failure to start is a reason for browser mode', async () => {
    const { root } = checkout({ binary: 'exit 127' });
    expect(await tryDesktop(root, [], DESKTOP)).toBe('Electron could not start (exit code 127)');
  });
});
