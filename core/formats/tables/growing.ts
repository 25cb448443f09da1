/** Numbers of unknown count. They lie outside the heap, which a large table would otherwise exhaust. */
export class Growing<Values extends Float64Array | Uint16Array> {
  readonly #make: (length: number) => Values;
  #values: Values;
  #length = 0;

  constructor(make: (length: number) => Values) {
    this.#make = make;
    this.#values = make(64);
  }

  push(value: number): void {
    if (this.#length === this.#values.length) {
      const larger = this.#make(2 * this.#length);
      larger.set(this.#values);
      this.#values = larger;
    }
    this.#values[this.#length++] = value;
  }

  get values(): Values {
    return this.#values.subarray(0, this.#length) as Values;
  }
}
