/** Keeps the values used last, up to a total weight. */
export class Recent<Value> {
  readonly #values = new Map<string, Value>();
  readonly #loading = new Map<string, Promise<Value>>();
  #weight = 0;

  constructor(
    readonly capacity: number,
    readonly weigh: (value: Value) => number,
  ) {}

  get(key: string): Value | undefined {
    const value = this.#values.get(key);
    if (value !== undefined && this.#values.delete(key)) this.#values.set(key, value);
    return value;
  }

  /** The kept value, or else what `make` gives. Calls that overlap share one `make`. */
  async load(key: string, make: () => Promise<Value>): Promise<Value> {
    const known = this.get(key) ?? this.#loading.get(key);
    if (known !== undefined) return known;
    const loading = make();
    this.#loading.set(key, loading);
    try {
      return this.#keep(key, await loading);
    } finally {
      this.#loading.delete(key);
    }
  }

  #keep(key: string, value: Value): Value {
    this.#values.set(key, value);
    this.#weight += this.weigh(value);
    for (const [oldest, dropped] of this.#values) {
      if (this.#weight <= this.capacity) break;
      this.#values.delete(oldest);
      this.#weight -= this.weigh(dropped);
    }
    return value;
  }
}
