import { encode } from '@msgpack/msgpack';
import type { WebSocket } from 'ws';
import type { Port } from '../../core/api/port.ts';
import { decodeFrame } from './decode-frame.ts';

export const MAX_FRAME_BYTES = 16 * 2 ** 20;

/** The WebSocket status for a frame that cannot be read. */
const INVALID_DATA = 1007;

/** Each frame is one message in MessagePack. Any other frame ends its connection, and no more than that. */
export function socketPort(socket: WebSocket): Port {
  // ws has already closed a socket that breaks the protocol, but throws the error if nobody listens.
  socket.on('error', () => {});
  return {
    post(message) {
      if (socket.readyState === socket.OPEN) socket.send(encode(message, { ignoreUndefined: true }));
    },
    onMessage(listener) {
      socket.on('message', (frame: Buffer, isBinary) => {
        if (socket.readyState !== socket.OPEN) return;
        let message: unknown;
        try {
          if (!isBinary) throw new TypeError('The frame is text.');
          message = decodeFrame(frame);
        } catch {
          socket.close(INVALID_DATA, 'A frame must be one message in MessagePack.');
          return;
        }
        listener(message);
      });
    },
    onClose: (listener) => socket.on('close', listener),
  };
}
