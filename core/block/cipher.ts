// Deterministic AES-256-GCM, in place. The key comes from a keyed digest of the plaintext, so it
// only ever encrypts that plaintext, and the nonce can be fixed.
import { createCipheriv, createDecipheriv, createHmac } from 'node:crypto';
import { derive } from './derive.js';
import { transform } from './transform.js';

export const TAG_SIZE = 16;
const NONCE = new Uint8Array(12);

/** Turns the first `length` bytes of `room` into ciphertext, tag and zeros. Returns the digest. */
export function encrypt(fileKey: Uint8Array, room: Buffer, length: number): string {
  const text = room.subarray(0, length);
  const digest = createHmac('sha256', derive(fileKey, 'digest')).update(text).digest('hex');
  const cipher = createCipheriv('aes-256-gcm', cipherKey(fileKey, digest), NONCE);
  transform(text, (piece) => cipher.update(piece));
  cipher.final();
  room.set(cipher.getAuthTag(), length);
  room.fill(0, length + TAG_SIZE);
  return digest;
}

/** Undoes `encrypt`. If any byte of `room` is wrong, leaves it as it was and returns false. */
export function decrypt(
  fileKey: Uint8Array,
  digest: string,
  room: Buffer,
  length: number,
): boolean {
  if (room.subarray(length + TAG_SIZE).some((byte) => byte !== 0)) return false;
  const text = room.subarray(0, length);
  const key = cipherKey(fileKey, digest);
  const decipher = createDecipheriv('aes-256-gcm', key, NONCE);
  decipher.setAuthTag(room.subarray(length, length + TAG_SIZE));
  transform(text, (piece) => decipher.update(piece));
  try {
    decipher.final();
    return true;
  } catch {
    // The same key stream, XORed in again, brings back the bytes that came from the peers.
    const cipher = createCipheriv('aes-256-gcm', key, NONCE);
    transform(text, (piece) => cipher.update(piece));
    return false;
  }
}

function cipherKey(fileKey: Uint8Array, digest: string): Uint8Array {
  return derive(fileKey, `cipher/${digest}`);
}
