import { createCipheriv, createHash } from 'node:crypto';

/** The same random-looking bytes for the same seed. */
export function seededBytes(length: number, seed: number | string = 0): Buffer {
  const key = createHash('sha256').update(String(seed)).digest();
  return createCipheriv('aes-256-ctr', key, Buffer.alloc(16)).update(Buffer.alloc(length));
}

export async function* inPieces(bytes: Uint8Array, size = 65_536): AsyncGenerator<Uint8Array> {
  for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
}

/** Copies each chunk, since it may only be lent. */
export async function collect(chunks: AsyncIterable<Uint8Array>): Promise<Buffer> {
  const copies = [];
  for await (const chunk of chunks) copies.push(Buffer.from(chunk));
  return Buffer.concat(copies);
}
