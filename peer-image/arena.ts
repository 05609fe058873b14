import { RingvaultError } from '../core/errors.js';

/** Every loan starts on a page, so that a disk can read into it and write from it directly. */
export const PAGE_SIZE = 4096;
const WASM_PAGE_SIZE = 65_536;

export function toWholePages(size: number): number {
  return Math.ceil(size / PAGE_SIZE) * PAGE_SIZE;
}

interface Span {
  start: number;
  end: number;
}

/**
 * One buffer, lent out in parts. It is both the pool and the admission control: a call waits its
 * turn for memory, and is turned away as `Busy` when too many are waiting.
 */
export class Arena {
  readonly #memory: Buffer;
  readonly #maxWaiting: number;
  /** In order of address. */
  readonly #lent: Span[] = [];
  readonly #waiting: { size: number; admit: (span: Span) => void }[] = [];

  constructor(size: number, maxWaiting: number) {
    // No other memory in Node is sure to start on a page.
    const pages = Math.ceil(size / WASM_PAGE_SIZE);
    const { buffer } = new WebAssembly.Memory({ initial: pages, maximum: pages });
    this.#memory = Buffer.from(buffer, 0, size);
    this.#maxWaiting = maxWaiting;
  }

  /** `use` must not borrow again, nor touch the buffer after it has settled. */
  async borrow<T>(size: number, use: (buffer: Buffer) => Promise<T>): Promise<T> {
    if (size > this.#memory.length) throw new RangeError(`${size} bytes would never fit`);
    if (this.#waiting.length >= this.#maxWaiting) {
      throw new RingvaultError('Busy', 'it has too many calls waiting; try again shortly');
    }
    const span = await new Promise<Span>((admit) => {
      this.#waiting.push({ size, admit });
      this.#admit();
    });
    try {
      return await use(this.#memory.subarray(span.start, span.end));
    } finally {
      this.#lent.splice(this.#lent.indexOf(span), 1);
      this.#admit();
    }
  }

  /** Strictly in order, so that small calls cannot starve a large one. */
  #admit(): void {
    while (this.#waiting[0]) {
      const span = this.#take(this.#waiting[0].size);
      if (!span) return;
      this.#waiting.shift()!.admit(span);
    }
  }

  /** The lowest gap that fits, so that a quiet agent never touches the upper pages. */
  #take(size: number): Span | undefined {
    for (let i = 0; i <= this.#lent.length; i++) {
      const start = toWholePages(this.#lent[i - 1]?.end ?? 0);
      if (start + size > (this.#lent[i]?.start ?? this.#memory.length)) continue;
      const span = { start, end: start + size };
      this.#lent.splice(i, 0, span);
      return span;
    }
    return undefined;
  }
}
