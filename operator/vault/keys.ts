import { hasReason, RingvaultError } from '../../core/errors.js';
import { MasterKey } from '../../core/keys/master-key.js';
import type { Ring } from '../../crds/internal/ring.js';
import type { KeyStore } from './key-store.js';

/** The master key as this process knows it, held against what the Ring says it must be. */
export class Keys {
  readonly #store: KeyStore;
  readonly #ring: () => Ring | undefined;
  #text: string | undefined;
  #key: MasterKey | undefined;
  #problem: RingvaultError | undefined;

  constructor(store: KeyStore, ring: () => Ring | undefined) {
    this.#store = store;
    this.#ring = ring;
    this.#problem = this.#missing();
  }

  get problem(): RingvaultError | undefined {
    return this.#problem;
  }

  /** The last right key. It serves reads even if the stored one has been lost since. */
  forReading(): MasterKey {
    if (!this.#key) throw this.#problem!;
    return this.#key;
  }

  /** Nothing new may come to depend on a key that only this process still has. */
  forWriting(): MasterKey {
    if (this.#problem) throw this.#problem;
    return this.#key!;
  }

  async reload(): Promise<void> {
    const text = await this.#store.read();
    const isNew =
      text === undefined && !this.#ring()?.spec.vaultId && (await this.#store.mayCreate());
    try {
      if (isNew) throw new RingvaultError('MasterKeyPending', 'the master key is about to be made');
      if (text === undefined) throw this.#missing();
      const key = text === this.#text ? this.#key! : MasterKey.parse(text);
      this.#check(key);
      [this.#text, this.#key, this.#problem] = [text, key, undefined];
    } catch (error) {
      if (!(error instanceof RingvaultError)) throw error;
      this.#problem = error;
    }
  }

  /** Makes the key, but only where nothing can have been stored under another. */
  async createIfNew(ring: Ring): Promise<void> {
    if (!this.#problem || ring.spec.vaultId) return;
    await this.reload();
    if (!hasReason(this.#problem, 'MasterKeyPending')) return;
    await this.#store.write(MasterKey.generate().format(), undefined);
    await this.reload();
  }

  #check(key: MasterKey): void {
    const { vaultId = key.vaultId, keyId = key.keyId } = this.#ring()?.spec ?? {};
    const { where } = this.#store;
    if (vaultId !== key.vaultId) {
      throw new RingvaultError(
        'MasterKeyWrong',
        `${where} is not the master key that the files were stored with; put that one back`,
      );
    }
    if (!key.has(keyId)) {
      throw new RingvaultError(
        'MasterKeyWrong',
        `${where} is from before the last rotation; put the newer master key back`,
      );
    }
  }

  #missing(): RingvaultError {
    return new RingvaultError(
      'MasterKeyMissing',
      `there is no master key in ${this.#store.where}; restore the one from "ringvault key export". No new key is made where data may exist`,
    );
  }
}
