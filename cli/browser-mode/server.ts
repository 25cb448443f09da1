import { once } from 'node:events';
import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { WebSocketServer } from 'ws';
import type { Port } from '../../core/api/port.ts';
import { InputError, messageOf } from '../../core/errors.ts';
import { createGuard, type Guard, LOOPBACK } from './guard.ts';
import { safeHeaders, type Screens } from './screens.ts';
import { MAX_FRAME_BYTES, socketPort } from './socket-port.ts';

const SOCKET_PATH = '/engine';

interface Engine {
  close(): Promise<void>;
}

export interface ServerOptions {
  /** 0 for any that is free. */
  port: number;
  screens: Screens;
  startEngine(port: Port): Engine;
}

export interface RunningServer {
  url: string;
  /** Waits for every engine to finish the requests it has in hand. */
  close(): Promise<void>;
}

async function listen(server: Server, port: number): Promise<number> {
  try {
    await once(server.listen(port, LOOPBACK), 'listening');
    return (server.address() as AddressInfo).port;
  } catch (error) {
    const inUse = (error as NodeJS.ErrnoException).code === 'EADDRINUSE';
    const cause = inUse ? 'is in use' : `cannot be used (${messageOf(error)})`;
    throw new InputError(`port ${port} ${cause}. Choose another with --port, or leave --port out.`);
  }
}

function answer(request: IncomingMessage, response: ServerResponse, guard: Guard, screens: Screens): void {
  function refuse(status: number, text: string, headers = {}): void {
    response.writeHead(status, { ...safeHeaders(), ...headers, 'Content-Type': 'text/plain' }).end(text);
  }

  const address = guard.admitToPage(request);
  if (!address) return refuse(403, 'Open the whole address that Sluice printed when it started.');
  if (request.method !== 'GET' && request.method !== 'HEAD')
    return refuse(405, 'Only GET and HEAD are answered.', { Allow: 'GET, HEAD' });
  const asset = screens.get(address.pathname);
  if (!asset) return refuse(404, 'There is no such page.');
  response.writeHead(200, {
    ...safeHeaders(`ws://${address.host}${SOCKET_PATH}`),
    'Content-Type': asset.type,
    'Content-Length': asset.bytes.length,
    'Set-Cookie': guard.cookie,
  });
  response.end(asset.bytes);
}

/** Serves the screens on loopback, and gives each page that connects an engine. */
export async function startServer({ port, screens, startEngine }: ServerOptions): Promise<RunningServer> {
  const server = createServer();
  const guard = createGuard(await listen(server, port));
  const sockets = new WebSocketServer({ noServer: true, maxPayload: MAX_FRAME_BYTES });
  const engines = new Set<Engine>();

  server.on('request', (request, response) => answer(request, response, guard, screens));
  server.on('upgrade', (request, stream, head) => {
    stream.on('error', () => stream.destroy());
    if (guard.admitToSocket(request)?.pathname !== SOCKET_PATH) {
      stream.end('HTTP/1.1 403 Forbidden\r\nConnection: close\r\n\r\n', () => stream.destroy());
      return;
    }
    sockets.handleUpgrade(request, stream, head, (socket) => {
      const engine = startEngine(socketPort(socket));
      engines.add(engine);
      // An engine whose page has gone may still be saving.
      socket.on('close', () => void engine.close().finally(() => engines.delete(engine)));
    });
  });

  return {
    url: guard.url,
    async close() {
      server.close();
      server.closeAllConnections();
      sockets.close();
      await Promise.all([...engines].map((engine) => engine.close()));
      for (const socket of sockets.clients) socket.terminate();
    },
  };
}
