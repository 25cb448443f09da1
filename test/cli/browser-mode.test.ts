import { once } from 'node:events';
import { mkdirSync, writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import { decode, encode } from '@msgpack/msgpack';
import * as fc from 'fast-check';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { WebSocket } from 'ws';
import { readScreens } from '../../cli/browser-mode/screens.ts';
import { startServer } from '../../cli/browser-mode/server.ts';
import { decodeFrame } from '../../cli/browser-mode/socket-port.ts';
import { scratch } from '../support/data.ts';

const newFolder = scratch();

function screens() {
  const root = newFolder();
  mkdirSync(join(root, 'screens/assets'), { recursive: true });
  writeFileSync(join(root, 'screens/index.html'), 'the page');
  writeFileSync(join(root, 'screens/assets/app.js'), 'the script');
  writeFileSync(join(root, 'outside.txt'), 'outside');
  return readScreens(join(root, 'screens'));
}

/** A server whose engines send back what they are sent. */
async function start(close = async () => {}) {
  const ports = [];
  const server = await startServer({
    port: 0,
    screens: screens(),
    startEngine(port) {
      ports.push(port);
      port.onMessage((message) => port.post({ message, absent: undefined }));
      return { close };
    },
  });
  onTestFinished(() => server.close());
  const { port, host, origin, search } = new URL(server.url);

  async function get(path, headers = {}, method = 'GET') {
    const asked = request({ host: '127.0.0.1', port, path, headers, method, agent: false });
    const [response] = await once(asked.end(), 'response');
    return {
      status: response.statusCode,
      headers: response.headers,
      body: (await response.toArray()).join(''),
    };
  }

  async function connect(path = `/engine${search}`, options = { origin }) {
    const socket = new WebSocket(`ws://${host}${path}`, options);
    await once(socket, 'open');
    return socket;
  }

  const cookie = async () => (await get(`/${search}`)).headers['set-cookie'][0].split(';')[0];
  return { server, ports, port, host, origin, search, get, connect, cookie };
}

async function echo(socket, message) {
  socket.send(encode(message));
  return decode(new Uint8Array((await once(socket, 'message'))[0]));
}

describe('the page', () => {
  test('opens with the token, and loads its assets with the cookie', async () => {
    const { get, search, host, port, cookie } = await start();
    const page = await get(`/${search}`);
    expect(page).toMatchObject({ status: 200, body: 'the page' });
    expect(page.headers).toMatchObject({
      'content-security-policy': expect.stringMatching(
        `^default-src 'none';.* connect-src ws://${host}/engine;`,
      ),
      'referrer-policy': 'no-referrer',
      'x-content-type-options': 'nosniff',
      'set-cookie': [expect.stringMatching(`^sluice-${port}=.*HttpOnly; SameSite=Strict$`)],
    });
    expect(await get('/assets/app.js', { cookie: `other=1; ${await cookie()}` })).toMatchObject({
      body: 'the script',
      headers: { 'content-type': 'text/javascript; charset=utf-8' },
    });
  });

  test("is refused without this launch's token, and from another host or origin", async () => {
    const { get, search, port } = await start();
    const other = await start();
    for (const refusal of [
      await get('/'),
      await get('/assets/app.js'),
      await get('/absent'),
      await get('/?token='),
      await get(`/${search.slice(0, -1)}`),
      await get(`/${other.search}`),
      await get('/', { cookie: (await other.cookie()).replace(other.port, port) }),
      await get(`/${search}`, { host: `other.invalid:${port}` }),
      await get(`/${search}`, { origin: other.origin }),
    ])
      expect([refusal.status, refusal.headers['set-cookie']]).toEqual([403, undefined]);
    expect((await get(`/${search}`, { host: `localhost:${port}` })).status).toBe(200);
  });

  test('is all that is served', async () => {
    const { get, search } = await start();
    for (const path of [
      '/../outside.txt',
      '/assets/..%2f..%2foutside.txt',
      '/..\\outside.txt',
      '/%',
      '//',
      '/%00',
    ])
      expect([path, (await get(path + search)).status]).toEqual([path, 404]);
    expect((await get(`/${search}`, {}, 'POST')).status).toBe(405);
  });

  test('says how to build screens that are missing', () => {
    expect(() => readScreens(join(newFolder(), 'absent'))).toThrow(/npm run setup/);
  });
});

describe('the socket', () => {
  test('carries bytes, and leaves out what is undefined', async () => {
    const message = { id: 1, bytes: Uint8Array.of(0, 255), list: [1.5, null] };
    expect(await echo(await (await start()).connect(), message)).toStrictEqual({ message });
  });

  test('needs the token itself, and the origin of the page', async () => {
    const { connect, cookie, origin, search, ports, port } = await start();
    const pass = await cookie();
    const otherHost = `other.invalid:${port}`;
    for (const [path, options] of [
      ['/engine', { origin, headers: { cookie: pass } }],
      [`/engine?token=${pass.split('=')[1]}`, { origin }],
      [`/engine${search}`, {}],
      [`/engine${search}`, { origin: 'null' }],
      [`/engine${search}`, { origin: `http://${otherHost}`, headers: { host: otherHost } }],
      [`/other${search}`, { origin }],
    ])
      await expect(connect(path, options)).rejects.toThrow(/403/);
    expect(ports).toEqual([]);
  });

  test.each([
    ['text', '1', 1007],
    ['nothing', Buffer.alloc(0), 1007],
    ['half a message', encode({ id: 1, method: 'start' }).slice(0, 8), 1007],
    ['1,000 levels', Buffer.concat([Buffer.alloc(1000, 0x91), Buffer.of(0)]), 1007],
    ['over 16 MB', Buffer.alloc(2 ** 24 + 1), 1009],
  ])('closes on a frame of %s, and others go on', async (_name, frame, status) => {
    const { connect } = await start();
    const [faulty, sound] = [await connect(), await connect()];
    faulty.send(frame);
    expect((await once(faulty, 'close'))[0]).toBe(status);
    expect(await echo(sound, 7)).toEqual({ message: 7 });
  });
});

describe('a frame', () => {
  test('is read as the library reads it', () => {
    const values = fc
      .jsonValue({ maxDepth: 5 })
      .filter((value) => !JSON.stringify(value).includes('__proto__'));
    fc.assert(
      fc.property(values, (value) => {
        expect(decodeFrame(encode(value))).toEqual(decode(encode(value)));
      }),
    );
  });

  test('is refused before its lengths or its depth use up the memory', () => {
    expect(() => decodeFrame(Buffer.alloc(60, 'dcffff', 'hex'))).toThrow(/more values than it holds/);
    const emptyMaps = Buffer.concat([Buffer.from('dd00300000', 'hex'), Buffer.alloc(0x300000, 0x80)]);
    expect(() => decodeFrame(emptyMaps)).toThrow(/too many values/);
    expect(() => decodeFrame(Buffer.alloc(1000, '91', 'hex'))).toThrow(/too deeply/);
    expect(() => decodeFrame(Buffer.alloc(1000, '8100', 'hex'))).toThrow(/too deeply/);
  });
});

test.each(['is open', 'has gone'])('closing waits for an engine whose page %s', async (page) => {
  const saving = Promise.withResolvers();
  const close = vi.fn(() => saving.promise);
  const { server, connect, get, search } = await start(close);
  const socket = await connect();
  if (page === 'has gone') {
    socket.close();
    await vi.waitFor(() => expect(close).toHaveBeenCalled(), 10_000);
  }
  const closed = vi.fn();
  const closing = server.close().then(closed);
  await expect(get(`/${search}`)).rejects.toThrow(/ECONNREFUSED/);
  expect(closed).not.toHaveBeenCalled();
  saving.resolve();
  await closing;
});
