import { MAX_HEAD_SIZE, type StoredHead } from '../../core/peer/protocol.js';
import type { Backend } from '../backend/backend.js';
import { headKey } from './layout.js';
import { Locks } from './locks.js';
import {
  ENVELOPE_SIZE,
  NUMBER_SIZE,
  decodeNumber,
  encodeNumber,
  encodeRecord,
  readRecord,
} from './record.js';
import type { Space } from './space.js';

export const HEAD_SCRATCH_SIZE = ENVELOPE_SIZE + NUMBER_SIZE + MAX_HEAD_SIZE;

/** The head of the highest revision seen for each file. The agent cannot open one. */
export class Heads {
  readonly #backend: Backend;
  readonly #space: Space;
  readonly #locks = new Locks();

  constructor(backend: Backend, space: Space) {
    this.#backend = backend;
    this.#space = space;
  }

  async get(file: string, scratch: Uint8Array): Promise<StoredHead | undefined> {
    const payload = await readRecord(this.#backend, headKey(file), scratch);
    return payload && { revision: decodeNumber(payload), bytes: payload.subarray(NUMBER_SIZE) };
  }

  /** Returns the revision now held. */
  put(file: string, { revision, bytes }: StoredHead, scratch: Uint8Array): Promise<number> {
    return this.#locks.exclusive(file, async () => {
      const held = await this.get(file, scratch);
      if (held && held.revision >= revision) return held.revision;
      await this.#space.writeEssential(headKey(file), encodeRecord(encodeNumber(revision), bytes));
      return revision;
    });
  }
}
