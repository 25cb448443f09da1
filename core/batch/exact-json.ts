// JSON for plain data that must come back as it was. V8's own format would, but Electron's differs from Node's.
const TYPED_ARRAYS = {
  Float64Array,
  Float32Array,
  Int32Array,
  Uint32Array,
  Int16Array,
  Uint16Array,
  Int8Array,
  Uint8Array,
};

/** A value that JSON has no form for is an array that begins with its kind, and so is a real array. */
type Encoded = string | number | boolean | null | Encoded[];

export function encodeExactly(root: unknown): string {
  /** An object that occurs twice is stored once, and referred to by its number. */
  const numbers = new Map<object, number>();
  function encode(value: unknown): Encoded {
    if (value === undefined) return ['undefined'];
    if (value === null || typeof value === 'string' || typeof value === 'boolean') return value;
    if (Object.is(value, -0)) return ['number', '-0'];
    if (typeof value === 'number') return Number.isFinite(value) ? value : ['number', String(value)];
    if (typeof value !== 'object') throw new TypeError(`a ${typeof value} cannot be stored`);
    if (numbers.has(value)) return ['same', numbers.get(value)!];
    numbers.set(value, numbers.size);
    if (Array.isArray(value)) return ['Array', ...Array.from(value, encode)];
    if (value instanceof Set) return ['Set', ...Array.from(value, encode)];
    if (value instanceof Map) return ['Map', ...[...value].flat().map(encode)];
    const kind = Object.prototype.toString.call(value).slice('[object '.length, -1);
    if (kind === 'Object') return [kind, ...Object.entries(value).flat().map(encode)];
    if (kind in TYPED_ARRAYS) return [kind, ...Array.from(value as Float64Array, encode)];
    throw new TypeError(`a ${kind} cannot be stored`);
  }
  return JSON.stringify(encode(root));
}

export function decodeExactly(text: string): unknown {
  const objects: unknown[] = [];
  function build(kind: string, items: unknown[]): unknown {
    if (kind === 'Array') return items;
    if (kind === 'Set') return new Set(items);
    if (kind in TYPED_ARRAYS) return new TYPED_ARRAYS[kind as keyof typeof TYPED_ARRAYS](items as number[]);
    const pairs = Array.from(
      { length: items.length / 2 },
      (_, index) => [items[2 * index], items[2 * index + 1]] as const,
    );
    return kind === 'Map' ? new Map(pairs) : Object.fromEntries(pairs);
  }
  function decode(value: Encoded): unknown {
    if (!Array.isArray(value)) return value;
    const [kind, ...content] = value as [string, ...Encoded[]];
    if (kind === 'undefined') return undefined;
    if (kind === 'number') return Number(content[0]);
    if (kind === 'same') return objects[content[0] as number];
    const number = objects.push(undefined) - 1;
    return (objects[number] = build(kind, content.map(decode)));
  }
  return decode(JSON.parse(text));
}
