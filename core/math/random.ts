import { randomLcg } from 'd3-random';

/** Uniform on [0, 1). */
export type Random = () => number;

/** Independent streams from one seed, so that the order of work never changes a result. */
export function seededRandom(seed: number, stream = 0): Random {
  // A linear generator's nearby seeds give similar first draws, so the seed is scrambled first.
  let state = Math.imul(seed ^ 0x9e3779b9, 0x85ebca6b) + Math.imul(stream + 1, 0xc2b2ae35);
  state = Math.imul(state ^ (state >>> 16), 0x7feb352d);
  state = Math.imul(state ^ (state >>> 15), 0x846ca68b);
  return randomLcg((state >>> 0) / 2 ** 32);
}

/** At most `most` indices below `count`, spread evenly and in order. */
export function evenlySpaced(count: number, most: number): Uint32Array {
  const taken = Math.min(count, most);
  return new Uint32Array(taken).map((_, index) => Math.floor((index * count) / taken));
}
