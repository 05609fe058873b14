import { createCipheriv, createDecipheriv, randomBytes } from 'node:crypto';
import { hkdf } from '@noble/hashes/hkdf.js';
import { sha256 } from '@noble/hashes/sha2.js';

const SALT_SIZE = 32;
const TAG_SIZE = 16;
/** Every message has a key of its own, so the nonce need not vary. */
const NONCE = new Uint8Array(12);

/** HKDF-SHA-256 (RFC 5869). Keys for different purposes say nothing about each other. */
export function deriveKey(
  secret: Uint8Array,
  purpose: string,
  salt?: Uint8Array,
  length = 32,
): Uint8Array {
  return hkdf(sha256, secret, salt, Buffer.from(`ringvault/1/${purpose}`), length);
}

/** Random salt ‖ AES-256-GCM ciphertext ‖ tag. It opens only for the same `purpose`. */
export function seal(key: Uint8Array, purpose: string, plaintext: Uint8Array): Buffer {
  const salt = randomBytes(SALT_SIZE);
  const cipher = createCipheriv('aes-256-gcm', deriveKey(key, purpose, salt), NONCE);
  return Buffer.concat([salt, cipher.update(plaintext), cipher.final(), cipher.getAuthTag()]);
}

/** Undefined unless `sealed` is, to the bit, something that `seal` made with these arguments. */
export function unseal(key: Uint8Array, purpose: string, sealed: Uint8Array): Buffer | undefined {
  if (sealed.length < SALT_SIZE + TAG_SIZE) return undefined;
  const decipher = createDecipheriv(
    'aes-256-gcm',
    deriveKey(key, purpose, sealed.subarray(0, SALT_SIZE)),
    NONCE,
  );
  decipher.setAuthTag(sealed.subarray(-TAG_SIZE));
  try {
    return Buffer.concat([
      decipher.update(sealed.subarray(SALT_SIZE, -TAG_SIZE)),
      decipher.final(),
    ]);
  } catch {
    return undefined;
  }
}
