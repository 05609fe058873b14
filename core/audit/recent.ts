/** Keeps the values used last, up to a total weight. */
export class Recent<Value> {
  readonly #values = new Map<string, Value>();
  #weight = 0;

  constructor(
    readonly capacity: number,
    readonly weigh: (value: Value) => number,
  ) {}

  /** The kept value, or else what `make` gives. */
  async load(key: string, make: () => Promise<Value>): Promise<Value> {
    return this.get(key) ?? this.#keep(key, await make());
  }

  get(key: string): Value | undefined {
    const value = this.#values.get(key);
    return value === undefined ? undefined : this.#keep(key, value);
  }

  #keep(key: string, value: Value): Value {
    this.#drop(key);
    this.#values.set(key, value);
    this.#weight += this.weigh(value);
    for (const oldest of this.#values.keys()) {
      if (this.#weight <= this.capacity) break;
      this.#drop(oldest);
    }
    return value;
  }

  #drop(key: string): void {
    const value = this.#values.get(key);
    if (value !== undefined) this.#weight -= this.weigh(value);
    this.#values.delete(key);
  }
}
