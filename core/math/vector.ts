export type Vector = number[];

export function dot(a: ArrayLike<number>, b: ArrayLike<number>): number {
  let sum = 0;
  for (let index = 0; index < a.length; index++) sum += a[index] * b[index];
  return sum;
}

export function norm(a: Vector): number {
  return Math.sqrt(dot(a, a));
}

export function times(a: Vector, factor: number): Vector {
  return a.map((value) => value * factor);
}

/** `a + factor * b`. */
export function plus(a: Vector, b: Vector, factor = 1): Vector {
  return a.map((value, index) => value + factor * b[index]);
}

export function clamp(value: number, min: number, max: number): number {
  return Math.min(max, Math.max(min, value));
}

/** The value under which `share` of the sorted ones lie. NaN if there are none. */
export function sortedQuantile(sorted: ArrayLike<number>, share: number): number {
  const place = share * (sorted.length - 1);
  const low = sorted[Math.floor(place)];
  const high = sorted[Math.ceil(place)];
  return low + (place % 1) * (high - low);
}

/** Sorts in place, and gives the part that is finite. */
export function finiteInOrder(values: Float64Array): Float64Array {
  values.sort();
  return values.subarray(values.findIndex(Number.isFinite), values.findLastIndex(Number.isFinite) + 1);
}
