// An annex is ordinary content under a key that auditors can derive and peers cannot.
import { stripeHash } from '../block/stripe.js';
import { contentChunks } from '../content/read.js';
import { deriveKey } from '../keys/seal.js';
import { Recent } from './recent.js';
import type { AuditedFile, OpenAnnex, SchemeName } from './scheme.js';

const PAGE_SIZE = 2 * 1024 * 1024;
const pages = new Recent<Buffer>(8 * PAGE_SIZE, (page) => page.length + 256);

/** What preparation needs to know of a file. */
export type PreparedFile = Omit<AuditedFile, 'reserve'>;

/** Where preparation keeps what it makes. */
export interface Shelf {
  /** Stores an annex under `annexKey`, in place of any that has its id. */
  put(annex: Pick<OpenAnnex, 'id' | 'scheme' | 'challenges'>, bytes: Uint8Array): Promise<void>;
  drop(ids: string[]): Promise<void>;
}

export function annexKey(file: Pick<AuditedFile, 'id' | 'auditKey'>, annex: string): Uint8Array {
  return deriveKey(file.auditKey, `annex/${file.id}/${annex}`);
}

export function annexesOf(file: PreparedFile, scheme: SchemeName): OpenAnnex[] {
  return file.annexes.filter((annex) => annex.scheme === scheme);
}

/** Verified bytes from `start` up to `end`, or up to the annex's own end. */
export async function readAnnex(
  file: PreparedFile,
  annex: OpenAnnex,
  { start, end }: { start: number; end: number },
  signal: AbortSignal,
): Promise<Buffer> {
  const parts: Buffer[] = [];
  const stop = Math.min(end, annex.root.bytes);
  for (let at = start - (start % PAGE_SIZE); at < stop; at += PAGE_SIZE) {
    const key = `${stripeHash(annex.root)}/${at}`;
    const page = await pages.load(key, () => readPage(file, annex, at, signal));
    parts.push(page.subarray(Math.max(0, start - at), stop - at));
  }
  return Buffer.concat(parts);
}

async function readPage(
  file: PreparedFile,
  annex: OpenAnnex,
  start: number,
  signal: AbortSignal,
): Promise<Buffer> {
  const end = Math.min(start + PAGE_SIZE, annex.root.bytes);
  const options = { key: annexKey(file, annex.id), reader: annex.reader, start, end, signal };
  const page = Buffer.alloc(end - start);
  let filled = 0;
  for await (const chunk of contentChunks(annex, options)) {
    page.set(chunk, filled);
    filled += chunk.length;
  }
  return page;
}
