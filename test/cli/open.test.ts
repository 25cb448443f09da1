import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync, realpathSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { decode, encode } from '@msgpack/msgpack';
import { expect, onTestFinished, test, vi } from 'vitest';
import { WebSocket } from 'ws';
import { connect } from '../../core/api/client.ts';
import { CLI } from '../support/cli.ts';
import { scratch } from '../support/data.ts';
import { buildFcs } from '../support/fcs-builder.ts';

const newFolder = scratch();
const onLinux = test.runIf(process.platform === 'linux');

/** Runs in a folder with one sample. The "browser" is a script that notes the address it is given. */
function run(args, env = {}) {
  const folder = realpathSync(newFolder());
  writeFileSync(join(folder, 'tube'), buildFcs());
  writeFileSync(join(folder, 'browser'), '#!/bin/sh\necho "$1" > opened\n', { mode: 0o755 });
  const child = spawn(process.execPath, [CLI, ...args], {
    cwd: folder,
    env: {
      PATH: process.env.PATH,
      SLUICE_HOME: newFolder(),
      BROWSER: join(folder, 'browser'),
      // xdg-open turns to BROWSER only if it finds no desktop and no registered browser.
      XDG_CURRENT_DESKTOP: 'X-Generic',
      XDG_CONFIG_DIRS: folder,
      XDG_DATA_DIRS: folder,
      HOME: folder,
      ELECTRON_SKIP_BINARY_DOWNLOAD: '1',
      ELECTRON_OVERRIDE_DIST_PATH: join(folder, 'absent'),
      ...env,
    },
  });
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) child[name].on('data', (text) => (output[name] += text));
  const ended = once(child, 'close').then(([status]) => ({ status, ...output }));
  onTestFinished(() => child.kill('SIGKILL') && ended);
  const printed = once(child.stdout, 'data');
  async function url() {
    await Promise.race([printed, ended]);
    expect(output).toMatchObject({
      stdout: expect.stringMatching(/^http:\/\/127\.0\.0\.1:\d+\/\?token=\S{43}\n$/),
    });
    return new URL(output.stdout);
  }
  return { child, folder, ended, url };
}

async function openPage({ host, origin, search }) {
  const socket = new WebSocket(`ws://${host}/engine${search}`, { origin });
  await once(socket, 'open');
  return connect({
    post: (message) => socket.send(encode(message)),
    onMessage: (listener) => socket.on('message', (frame) => listener(decode(frame))),
    onClose: (listener) => socket.on('close', listener),
  });
}

test.skipIf(process.platform === 'win32').each(['SIGINT', 'SIGTERM'])(
  'a file opens in browser mode, and %s releases its session',
  async (signal) => {
    const { child, folder, ended, url } = run(['tube', '--no-launch']);
    const address = await url();
    expect(await (await fetch(address)).text()).toMatch(/<script/);
    const page = await openPage(address);
    const { launch: paths } = await page.call('start', {});
    expect(paths).toEqual([join(folder, 'tube')]);
    await page.call('open', { paths });

    const [session] = (await (await openPage(address)).call('start', {})).launch;
    expect(existsSync(`${session}-wal`)).toBe(true);
    child.kill(signal);
    expect(await ended).toMatchObject({ status: 0, stdout: `${address}\n` });
    expect([`${session}-wal`, join(folder, 'opened')].filter(existsSync)).toEqual([]);
  },
);

onLinux.each([
  [[], {}, /^There is no display, so Sluice opens in browser mode/],
  [[], { DISPLAY: ':stand-in' }, /^Electron is not installed.*browser mode/],
  [['--browser'], { DISPLAY: ':stand-in' }, /^Sluice is running/],
  [['--port', '0'], { DISPLAY: ':stand-in' }, /^Sluice is running/],
])('with %j and %j a browser is given the address', async (args, env, message) => {
  const { child, folder, ended, url } = run(args, env);
  const address = await url();
  await vi.waitFor(() => expect(readFileSync(join(folder, 'opened'), 'utf8')).toBe(`${address}\n`), 30_000);
  child.kill();
  expect((await ended).stderr).toMatch(message);
});

test('a port in use is named', async () => {
  const { port } = await run(['--no-launch']).url();
  expect(await run(['open', '--no-launch', '--port', port]).ended).toEqual({
    status: 1,
    stdout: '',
    stderr: `error: port ${port} is in use. Choose another with --port, or leave --port out.\n`,
  });
});

test.each([
  [2, /unknown command 'gaet'\s+\(Did you mean gate\?\)/, ['gaet', 'tube', '--out', 'results']],
  [2, /unknown option '--browse'/, ['--browse']],
  [2, /whole number from 0 to 65535/, ['--port', '65536']],
  [2, /a session opens by itself/, ['a.sluice', 'tube']],
  [1, /absent\.fcs: there is no such file/, ['absent.fcs']],
  [1, /absent: there is no such file/, ['open', 'tube', 'absent']],
])('exit code %d with %s, and nothing starts', async (status, cause, args) => {
  expect(await run(args).ended).toEqual({ status, stdout: '', stderr: expect.stringMatching(cause) });
});

test.each([
  [['--help'], /Commands:\s+open/],
  [['open', '--help'], /Example:\n {2}sluice open/],
  [['--version'], /^\d+\.\d+\.\d+\n$/],
])('%j answers without starting the application', async (args, text) => {
  expect(await run(args).ended).toEqual({ status: 0, stdout: expect.stringMatching(text), stderr: '' });
});
