// Calls each kernel with spoiled arguments. It is a program of its own, since a fault would end its process.
// It names each kernel as it begins, and fails if one writes beside an array.
import assert from 'node:assert/strict';
import { writeSync } from 'node:fs';
import { addon } from '../../../core/kernels/native.ts';
import { seededRandom } from '../../../core/math/random.ts';
import { SOUND_CALLS } from './sound-calls.ts';

type Holder = Record<string, unknown>;
type Slot = [holder: Holder, key: string];
/** `others` are all the values in the call. */
type Spoiler = (value: unknown, others: unknown[]) => unknown;

const MIXED_CALLS = Number(process.env.SLUICE_FUZZ_RUNS ?? 60);
const [MARGIN, UNTOUCHED] = [64, 0xa5];
const NUMBERS = [NaN, Infinity, -Infinity, -1, 0, 0.5, 33, 2 ** 31, 2 ** 32 - 1, 2 ** 53, 1e308, 5e-324];
const KINDS = [Int8Array, Uint8Array, Uint16Array, Uint32Array, Float16Array, Float32Array, Float64Array];

const random = seededRandom(1);
const anyOf = <T>(items: T[]): T => items[Math.floor(random() * items.length)];
const isTyped = (value: unknown): value is Float64Array => ArrayBuffer.isView(value);
const kindOf = (array: Float64Array) => array.constructor as Float64ArrayConstructor;
const typed =
  (spoil: (array: Float64Array, others: Float64Array[]) => unknown): Spoiler =>
  (value, others) =>
    spoil(value as Float64Array, others.filter(isTyped));
const listed =
  (spoil: (list: unknown[]) => unknown): Spoiler =>
  (value) =>
    spoil(value as unknown[]);

const OF_ANY: Spoiler[] = [undefined, null, 'text', {}, 1n].map((wrong) => () => wrong);
const OF_NUMBERS: Spoiler[] = NUMBERS.map((number) => () => number);
const OF_LISTS: Spoiler[] = [
  () => [],
  () => Object.assign([], { length: 2 ** 32 - 1 }),
  listed((list) => list.slice(1)),
  listed((list) => [...list, ...list]),
];
const OF_ARRAYS: Spoiler[] = [
  ...NUMBERS.map((number) => typed((array) => array.slice().fill(number))),
  ...KINDS.map((Kind) => typed((array) => new Kind(array.length))),
  ...[0, 0.5, 2].map((times) => typed((array) => new (kindOf(array))(times * array.length))),
  typed((array) => array.subarray(1)),
  typed((array) => array.map(() => anyOf(NUMBERS))),
  typed((array) => new DataView(array.buffer)),
  typed((array) => {
    const copy = array.slice();
    copy.buffer.transfer();
    return copy;
  }),
  typed((array, others) => {
    const { buffer } = anyOf(others);
    return buffer.byteLength < MARGIN + array.byteLength
      ? array
      : new (kindOf(array))(buffer, MARGIN, array.length);
  }),
];

function spoilersOf(value: unknown): Spoiler[] {
  if (typeof value === 'number') return [...OF_ANY, ...OF_NUMBERS];
  if (value instanceof DataView) return OF_ANY;
  return [
    ...OF_ANY,
    ...(isTyped(value) && value.length > 0 ? OF_ARRAYS : []),
    ...(Array.isArray(value) && value.length < 100 ? OF_LISTS : []),
  ];
}

function slotsIn(holder: unknown): Slot[] {
  if (typeof holder !== 'object' || holder === null || isTyped(holder)) return [];
  return Object.entries(holder).flatMap(([key, value]) => [
    [holder as Holder, key] as Slot,
    ...slotsIn(value),
  ]);
}

function withMargins(array: Float64Array): Float64Array {
  const { buffer } = new Uint8Array(array.byteLength + 2 * MARGIN).fill(UNTOUCHED);
  const inner = new (kindOf(array))(buffer, MARGIN, array.length);
  inner.set(array);
  return inner;
}

function call(name: string, spoil: (slots: Slot[]) => void): void {
  const args = SOUND_CALLS[name]();
  const slots = slotsIn(args);
  const arrays = slots.flatMap(([holder, key]) =>
    isTyped(holder[key]) ? [(holder[key] = withMargins(holder[key]))] : [],
  );
  spoil(slots);
  try {
    kernels[name](...args);
  } catch (error) {
    assert(error instanceof Error);
  }
  // An array that was laid over another may reach into its margin.
  const given = slotsIn(args)
    .map(([holder, key]) => holder[key])
    .filter(isTyped);
  for (const array of arrays.filter((own) =>
    given.every((other) => other === own || other.buffer !== own.buffer),
  )) {
    const bytes = new Uint8Array(array.buffer);
    assert(
      [bytes.subarray(0, MARGIN), bytes.subarray(-MARGIN)].every((side) =>
        side.every((byte) => byte === UNTOUCHED),
      ),
    );
  }
}

function apply(slots: Slot[], [holder, key]: Slot, spoiler: Spoiler): void {
  holder[key] = spoiler(
    holder[key],
    slots.map(([own, name]) => own[name]),
  );
}

const kernels = addon<Record<string, (...args: unknown[]) => unknown>>();
// Threads come first, since they can be set once only.
for (const name of new Set(['setThreads', ...Object.keys(SOUND_CALLS)])) {
  writeSync(1, `${name}\n`);
  kernels[name](...SOUND_CALLS[name]());
  const sound = slotsIn(SOUND_CALLS[name]());
  sound.forEach(([holder, key], place) => {
    for (const spoiler of spoilersOf(holder[key])) call(name, (slots) => apply(slots, slots[place], spoiler));
  });
  for (let run = 0; run < MIXED_CALLS && sound.length > 0; run++)
    call(name, (slots) => {
      // Wrong types are refused at once, and would hide what the others do together.
      for (const slot of [anyOf(slots), anyOf(slots), anyOf(slots)]) {
        const spoiler = anyOf(spoilersOf(slot[0][slot[1]]).slice(OF_ANY.length));
        if (spoiler) apply(slots, slot, spoiler);
      }
    });
}
