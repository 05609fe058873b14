import { randomBytes, type KeyObject } from 'node:crypto';
import { RingvaultError } from '../errors.js';
import type { WrappedKey } from '../file/head.js';
import {
  formatAuditorCredentials,
  parseAuditorCredentials,
  type AuditorCredentials,
} from './auditor-credentials.js';
import { deriveKey, seal, unseal } from './seal.js';
import { signingKeyFromSeed } from './signing.js';

const PREFIX = 'ringvault-master-key-1';
const FORMAT = 1;
const ID_SIZE = 8;
const HEADER_SIZE = 1 + 2 * ID_SIZE;
const MAX_ROTATIONS = 1000;

const hex = (bytes: Uint8Array): string => Buffer.from(bytes).toString('hex');
const idOf = (secret: Uint8Array): string => hex(deriveKey(secret, 'id').subarray(0, ID_SIZE));

/** The vault that something was sealed in, which can be read without any key. */
export function vaultIdOf(sealed: Uint8Array): string | undefined {
  return sealed[0] === FORMAT ? hex(sealed.subarray(1, 1 + ID_SIZE)) : undefined;
}

/**
 * The one secret that, with the peers, brings everything back.
 *
 * Its root names files and signs grants, and never changes. Its sealing keys wrap file keys and
 * seal heads; a rotation adds one, and keeps the others so that nothing sealed is ever shut out.
 */
export class MasterKey {
  readonly vaultId: string;
  /** Signs grants for every verb. */
  readonly signer: KeyObject;
  /** The text that an auditor is given. */
  readonly auditorSecret: string;
  readonly auditor: AuditorCredentials;
  readonly #root: Uint8Array;
  readonly #sealing: Map<string, Uint8Array>;

  private constructor(root: Uint8Array, sealing: Uint8Array[]) {
    this.#root = root;
    this.#sealing = new Map(sealing.map((key) => [idOf(key), key]));
    this.vaultId = idOf(root);
    this.signer = signingKeyFromSeed(deriveKey(root, 'grants'));
    this.auditorSecret = formatAuditorCredentials(deriveKey(root, 'auditor'));
    this.auditor = parseAuditorCredentials(this.auditorSecret);
  }

  static generate(): MasterKey {
    return new MasterKey(randomBytes(32), [randomBytes(32)]);
  }

  /** Takes the text with any white space, as it may have been printed, mailed or retyped. */
  static parse(text: string): MasterKey {
    const [prefix, ...parts] = text.trim().toLowerCase().split(/\s+/);
    const checksum = parts.pop();
    const [root, ...sealing] = parts.map((part) => Buffer.from(part, 'hex'));
    if (
      prefix !== PREFIX ||
      !root ||
      !sealing.length ||
      checksum !== idOf(Buffer.from(parts.join('')))
    ) {
      throw new RingvaultError(
        'MasterKeyInvalid',
        `this is not a whole master key, which starts with "${PREFIX}" and ends with a checksum; use the output of "ringvault key export"`,
      );
    }
    return new MasterKey(root, sealing);
  }

  format(): string {
    const parts = [this.#root, ...this.#sealing.values()].map(hex);
    return `${[PREFIX, ...parts, idOf(Buffer.from(parts.join('')))].join('\n')}\n`;
  }

  /** The sealing key in use. */
  get keyId(): string {
    return [...this.#sealing.keys()].at(-1)!;
  }

  has(keyId: string): boolean {
    return this.#sealing.has(keyId);
  }

  rotated(): MasterKey {
    if (this.#sealing.size > MAX_ROTATIONS) {
      throw new RingvaultError(
        'Invalid',
        `a master key can be rotated at most ${MAX_ROTATIONS} times`,
      );
    }
    return new MasterKey(this.#root, [...this.#sealing.values(), randomBytes(32)]);
  }

  /** A secret that lasts as long as the vault. */
  derive(purpose: string): Uint8Array {
    return deriveKey(this.#root, `derived/${purpose}`);
  }

  /** What the peers call a file. It tells them nothing of its name. */
  fileId(namespace: string, name: string): string {
    return hex(deriveKey(this.#root, `file/${namespace}/${name}`).subarray(0, 16));
  }

  /** Format ‖ vault id ‖ key id ‖ sealed bytes. */
  seal(purpose: string, plaintext: Uint8Array): Buffer {
    const header = Buffer.concat([
      Buffer.of(FORMAT),
      Buffer.from(this.vaultId + this.keyId, 'hex'),
    ]);
    return Buffer.concat([header, seal(this.#sealing.get(this.keyId)!, purpose, plaintext)]);
  }

  /** Undefined if it was altered, or sealed under a key that this one lacks. */
  unseal(purpose: string, sealed: Uint8Array): Buffer | undefined {
    const key = vaultIdOf(sealed) === this.vaultId && this.#sealing.get(keyIdOf(sealed));
    return key ? unseal(key, purpose, sealed.subarray(HEADER_SIZE)) : undefined;
  }

  newFileKey(fileId: string): WrappedKey {
    return this.#wrap(fileId, hex(randomBytes(ID_SIZE)), randomBytes(32));
  }

  unwrap(fileId: string, { id, wrapped }: WrappedKey): Uint8Array {
    const key = this.unseal(`file-key/${fileId}/${id}`, Buffer.from(wrapped, 'base64'));
    if (key) return key;
    throw new RingvaultError(
      'MasterKeyWrong',
      "the master key does not open this file's key; restore the one exported after the last rotation",
    );
  }

  /** The same file key under the sealing key in use; the very same object if it is already. */
  rewrap(fileId: string, key: WrappedKey): WrappedKey {
    if (keyIdOf(Buffer.from(key.wrapped, 'base64')) === this.keyId) return key;
    return this.#wrap(fileId, key.id, this.unwrap(fileId, key));
  }

  #wrap(fileId: string, id: string, key: Uint8Array): WrappedKey {
    return { id, wrapped: this.seal(`file-key/${fileId}/${id}`, key).toString('base64') };
  }
}

/** The sealing key that something was sealed under. */
export function keyIdOf(sealed: Uint8Array): string {
  return hex(sealed.subarray(1 + ID_SIZE, HEADER_SIZE));
}
