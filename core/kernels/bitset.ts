/** A set of events: bit `i % 32` of word `i / 32` stands for event `i`. Bits past the last event are 0. */
export type Bitset = Uint32Array;

/** Runs this long are read from memory much faster than scattered events. */
const RUN_WORDS = 32;

export function noEvents(events: number): Bitset {
  return new Uint32Array(Math.ceil(events / 32));
}

export function allEvents(events: number): Bitset {
  const set = noEvents(events).fill(0xffffffff);
  if (events % 32 !== 0) set[set.length - 1] = 2 ** (events % 32) - 1;
  return set;
}

export function eventsWhere(events: number, test: (event: number) => boolean): Bitset {
  const set = noEvents(events);
  for (let event = 0; event < events; event++) if (test(event)) set[event >>> 5] |= 1 << (event & 31);
  return set;
}

/** Places past the last event are passed over. */
export function setOf(events: number, places: Iterable<number>): Bitset {
  const set = noEvents(events);
  for (const event of places) if (event < events) set[event >>> 5] |= 1 << (event & 31);
  return set;
}

export function has(set: Bitset, event: number): boolean {
  return ((set[event >>> 5] >>> (event & 31)) & 1) === 1;
}

export function size(set: Bitset): number {
  let total = 0;
  for (let index = 0; index < set.length; index++) {
    const pairs = set[index] - ((set[index] >>> 1) & 0x55555555);
    const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
    total += Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
  }
  return total;
}

/** Narrows `set`, in place, to the events that are also in `other`. */
export function intersect(set: Bitset, other: Bitset): Bitset {
  for (let index = 0; index < set.length; index++) set[index] &= other[index];
  return set;
}

/** Adds to `set`, in place, the events of `other`. */
export function unite(set: Bitset, other: Bitset): Bitset {
  for (let index = 0; index < set.length; index++) set[index] |= other[index];
  return set;
}

/** Removes from `set`, in place, the events of `other`. */
export function subtract(set: Bitset, other: Bitset): Bitset {
  for (let index = 0; index < set.length; index++) set[index] &= ~other[index];
  return set;
}

/** About `most` of the events, in runs that are spread over the whole set. */
export function thinnedTo(set: Bitset, most: number): Bitset {
  const stride = Math.ceil(size(set) / most);
  if (stride <= 1) return set;
  const kept = new Uint32Array(set.length);
  for (let start = 0; start < set.length; start += RUN_WORDS * stride)
    kept.set(set.subarray(start, start + RUN_WORDS), start);
  return kept;
}

export function members(set: Bitset): Uint32Array {
  const events = new Uint32Array(size(set));
  let next = 0;
  for (let index = 0; index < set.length; index++) {
    for (let rest = set[index] | 0; rest !== 0; rest &= rest - 1) {
      events[next++] = index * 32 + 31 - Math.clz32(rest & -rest);
    }
  }
  return events;
}
