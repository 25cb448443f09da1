import { decode, encode } from '@msgpack/msgpack';
import type { Port } from '../../core/api/port.ts';
import { PORT_MESSAGE, type Shell } from '../../core/api/shell.ts';

/** Absent in browser mode. */
export const shell = (window as { sluiceShell?: Shell }).sluiceShell;

function shellPort(desktop: Shell): Promise<Port> {
  return new Promise((resolve) => {
    window.addEventListener('message', function receive({ source, data, ports: [port] }) {
      if (source !== window || data !== PORT_MESSAGE || !port) return;
      window.removeEventListener('message', receive);
      port.start();
      resolve({
        post: (message) => port.postMessage(message),
        onMessage: (listener) => port.addEventListener('message', (event) => listener(event.data)),
        onClose: (listener) => port.addEventListener('close', listener),
      });
    });
    desktop.connect();
  });
}

function socketPort(): Promise<Port> {
  const token = new URLSearchParams(location.search).get('token') ?? '';
  const socket = new WebSocket(`ws://${location.host}/engine?${new URLSearchParams({ token })}`);
  socket.binaryType = 'arraybuffer';
  return new Promise((resolve, reject) => {
    socket.addEventListener('error', reject);
    socket.addEventListener('open', () =>
      resolve({
        post: (message) => socket.send(encode(message, { ignoreUndefined: true }) as Uint8Array<ArrayBuffer>),
        onMessage: (listener) => socket.addEventListener('message', ({ data }) => listener(decode(data))),
        onClose: (listener) => socket.addEventListener('close', listener),
      }),
    );
  });
}

export function openPort(): Promise<Port> {
  return shell ? shellPort(shell) : socketPort();
}
