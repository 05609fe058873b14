import { randomBytes } from 'node:crypto';
import { RingvaultError } from '../../core/errors.js';
import { unavailable, type Backend } from '../backend/backend.js';
import { coalesce } from './coalesce.js';
import { STORE_ID_KEY } from './layout.js';
import { decodeRecord, encodeRecord, readRecord } from './record.js';

const ID_SIZE = 16;
/** Roomy, so that a longer record of a later format is refused, and not taken for a damaged one. */
const MAX_RECORD_SIZE = 1024;

/** The store's id. It lives in the store, so a disk that was wiped cannot pass for its old self. */
export class Identity {
  readonly #backend: Backend;
  readonly #onChange: (store: string) => void;
  readonly #scratch = Buffer.alloc(MAX_RECORD_SIZE);
  /** Nearly every call reads the id, so it is decoded only when its bytes change. */
  #seen: { record: Buffer; id: Buffer } | undefined;
  #last: string | undefined;

  constructor(backend: Backend, onChange: (store: string) => void) {
    this.#backend = backend;
    this.#onChange = onChange;
  }

  /** The id that the backend holds now; a store without one is given one. */
  readonly read = coalesce(async (): Promise<string> => {
    const store = (await this.#readOrMake()).toString('hex');
    if (store !== this.#last) this.#onChange(store);
    return (this.#last = store);
  });

  /** Fails unless the backend holds `store` now. */
  async confirm(store: string): Promise<void> {
    const actual = await this.read();
    if (actual === store) return;
    const message = `it holds store ${actual}, not ${store}; its disk was wiped or replaced`;
    throw new RingvaultError('WrongStore', message);
  }

  /**
   * Runs `work` on the expected store, and lets its result or its failure out only if that store
   * is still there afterwards. A result that `speaksForItself` is spared the second look.
   */
  async within<T>(
    expected: string | undefined,
    work: (store: string) => Promise<T>,
    { speaksForItself = false } = {},
  ): Promise<T> {
    const store = expected ?? (await this.read());
    if (store !== this.#last) await this.confirm(store);
    const result = await work(store).catch(async (error: unknown) => {
      await this.confirm(store);
      throw error;
    });
    if (!speaksForItself) await this.confirm(store);
    return result;
  }

  async #readOrMake(): Promise<Buffer> {
    const found = await this.#backend.read(STORE_ID_KEY, 0, this.#scratch);
    if (found && this.#seen?.record.equals(found)) return this.#seen.id;
    const record = found && Buffer.from(found);
    const id = record && decodeRecord(STORE_ID_KEY, record);
    if (id) return (this.#seen = { record, id }).id;

    await this.#backend[found ? 'write' : 'create'](
      STORE_ID_KEY,
      encodeRecord(randomBytes(ID_SIZE)),
    );
    // Another agent on the same store may have been first.
    const made = await readRecord(this.#backend, STORE_ID_KEY, Buffer.alloc(MAX_RECORD_SIZE));
    if (!made) throw unavailable('it did not keep the store id that was just written');
    return made;
  }
}
