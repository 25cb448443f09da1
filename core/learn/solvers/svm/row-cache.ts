import { type Kernel, kernelRow, type Tiles, tilesOf } from '../../../kernels/svm.ts';
import type { Points } from '../../method.ts';
import { countOf } from '../../points.ts';

/** A step reads two rows at once. */
const MIN_ROWS = 2;

/** Fresh memory costs more to touch than a row does to compute, so one fit leaves its block to the next. */
let lastBlock: WeakRef<Float64Array> | undefined;

function blockOf(length: number): Float64Array {
  let block = lastBlock?.deref();
  if (!block || block.length < length) {
    block = new Float64Array(length);
    lastBlock = new WeakRef(block);
  }
  return block.subarray(0, length);
}

interface Slot {
  values: Float64Array;
  /** The place of the point whose row this is. */
  owner: number;
  /** Was read since the hand last passed. */
  recent: boolean;
}

/**
 * Recent rows of the kernel matrix among some of the points (§5.2), in one block of memory. The row to drop
 * is found by the clock rule, which nearly is the least recently used and needs no list. A new cache takes
 * over the memory of the last, which must be finished with.
 */
export class RowCache {
  readonly #kernel: Kernel;
  readonly #points: Points;
  readonly #memory: Float64Array;
  #tiles!: Tiles;
  #slots: Slot[] = [];
  #slotOf!: Int32Array;
  #hand = 0;

  constructor(kernel: Kernel, points: Points, megabytes: number) {
    const count = countOf(points);
    const wanted = Math.min(Math.floor((megabytes * 2 ** 20) / 8), count * count);
    this.#kernel = kernel;
    this.#points = points;
    this.#memory = blockOf(Math.max(wanted, MIN_ROWS * count));
  }

  /** Forgets every row, and serves these points from now on. */
  reset(members: Uint32Array): void {
    this.#tiles = tilesOf(this.#points, members);
    this.#slotOf = new Int32Array(members.length).fill(-1);
    this.#slots = [];
    this.#hand = 0;
  }

  /** Keeps the rows and columns at the rising places `kept`, which belong to the points `members`. */
  narrow(members: Uint32Array, kept: Uint32Array): void {
    const placeOf = new Int32Array(this.#slotOf.length).fill(-1);
    kept.forEach((old, place) => (placeOf[old] = place));
    const survivors = this.#slots.filter(({ owner }) => placeOf[owner] >= 0);
    this.reset(members);
    // Every value moves towards the start of the block, so none is overwritten before it is read.
    for (const { values: old, owner } of survivors) {
      const { values } = this.#claim(placeOf[owner]);
      for (let place = 0; place < kept.length; place++) values[place] = old[kept[place]];
    }
  }

  /** Asking for a row may overwrite any other but that of `spared`. */
  row(place: number, spared = -1): Float64Array {
    if (this.#slotOf[place] >= 0) {
      const slot = this.#slots[this.#slotOf[place]];
      slot.recent = true;
      return slot.values;
    }
    const { values } = this.#claim(place, spared);
    kernelRow(values, this.#kernel, this.#tiles, place);
    return values;
  }

  #claim(owner: number, spared = -1): Slot {
    const slots = this.#slots;
    const width = this.#slotOf.length;
    const end = (slots.length + 1) * width;
    if (end <= this.#memory.length) {
      this.#slotOf[owner] = slots.length;
      slots.push({ values: this.#memory.subarray(end - width, end), owner, recent: true });
      return slots[slots.length - 1];
    }
    for (;;) {
      this.#hand = (this.#hand + 1) % slots.length;
      const slot = slots[this.#hand];
      if (slot.recent || slot.owner === spared) {
        slot.recent = false;
        continue;
      }
      this.#slotOf[slot.owner] = -1;
      this.#slotOf[owner] = this.#hand;
      slot.owner = owner;
      slot.recent = true;
      return slot;
    }
  }
}
