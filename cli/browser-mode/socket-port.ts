import { Decoder, encode } from '@msgpack/msgpack';
import type { WebSocket } from 'ws';
import type { Port } from '../../core/api/port.ts';

export const MAX_FRAME_BYTES = 16 * 2 ** 20;
const MAX_DEPTH = 100;
/** An empty map takes a byte in a frame, and some sixty in memory. */
const MAX_VALUES = 2_000_000;

/**
 * Throws unless the frame is one MessagePack value. The library allocates each array at its stated length and
 * nests without limit, so a few kilobytes could use up the memory. It has no option for either: hence the hooks.
 */
export function decodeFrame(frame: Uint8Array): unknown {
  const decoder = new Decoder();
  let values = 0;
  for (const hook of ['pushArrayState', 'pushMapState'] as const) {
    const push = decoder[hook].bind(decoder);
    decoder[hook] = (size: number): void => {
      values += size;
      // Every value takes a byte at least.
      if (values > frame.length) throw new RangeError('The frame states more values than it holds.');
      if (values > MAX_VALUES) throw new RangeError('The frame holds too many values.');
      if (decoder['stack'].length >= MAX_DEPTH) throw new RangeError('The frame is nested too deeply.');
      push(size);
    };
  }
  return decoder.decode(frame);
}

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
