import { Decoder } from '@msgpack/msgpack';

const MAX_DEPTH = 100;

/**
 * Throws unless the frame is one MessagePack value. The library allocates each array at its stated length and
 * nests without limit, so a few kilobytes could use up the memory. It has no option for either: hence the hooks.
 */
export function decodeFrame(frame: Uint8Array): unknown {
  const decoder = new Decoder();
  // Every value takes a byte at least.
  let valuesLeft = frame.length;
  for (const hook of ['pushArrayState', 'pushMapState'] as const) {
    const push = decoder[hook].bind(decoder);
    decoder[hook] = (size: number): void => {
      valuesLeft -= size;
      if (valuesLeft < 0) throw new RangeError('The frame states more values than it holds.');
      if (decoder['stack'].length >= MAX_DEPTH) throw new RangeError('The frame is nested too deeply.');
      push(size);
    };
  }
  return decoder.decode(frame);
}
