import { Decoder } from '@msgpack/msgpack';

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
