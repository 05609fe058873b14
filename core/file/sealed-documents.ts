// Heads and the node table, as every peer keeps them: compressed JSON, sealed under the master key.
import { deflateRawSync, inflateRawSync } from 'node:zlib';
import { RingvaultError } from '../errors.js';
import type { MasterKey } from '../keys/master-key.js';
import type { Peer } from './peers.js';

/** The node table is kept as the head of this file. */
export const RING_FILE_ID = '0'.repeat(32);

const FORMAT = 1;

export interface SealedDocument {
  format: typeof FORMAT;
  revision: number;
}

export function sealDocument(key: MasterKey, id: string, document: SealedDocument): Uint8Array {
  return key.seal(`head/${id}`, deflateRawSync(JSON.stringify(document)));
}

/** Undefined if it is not authentic. What is authentic is ours, so its shape needs no check. */
export function openDocument<T extends SealedDocument>(
  key: MasterKey,
  id: string,
  sealed: Uint8Array,
): T | undefined {
  const opened = key.unseal(`head/${id}`, sealed);
  if (!opened) return undefined;
  const document = JSON.parse(inflateRawSync(opened).toString()) as T;
  if (document.format === FORMAT) return document;
  throw new RingvaultError(
    'UnknownFormat',
    `the head of ${id} was written by a later release; upgrade Ringvault`,
  );
}

/** Asks every peer given. `answered` includes those that have nothing, or nothing authentic. */
export async function fetchDocuments<T extends SealedDocument>(
  peers: readonly Peer[],
  key: MasterKey,
  id: string,
  signal: AbortSignal,
): Promise<{ documents: T[]; answered: string[] }> {
  const documents = new Map<number, T>();
  const answered: string[] = [];
  await Promise.all(
    peers.map(async ({ name, client }) => {
      const reply = await client.getHead(id, { signal }).catch(() => null);
      if (reply === null) return;
      answered.push(name);
      const document = reply && openDocument<T>(key, id, reply.bytes);
      if (document) documents.set(document.revision, document);
    }),
  );
  return { documents: [...documents.values()].sort((a, b) => b.revision - a.revision), answered };
}

/** Returns the peers that now have it, or something newer. */
export async function storeDocument(
  peers: readonly Peer[],
  key: MasterKey,
  id: string,
  document: SealedDocument,
  signal: AbortSignal,
): Promise<string[]> {
  const sealed = sealDocument(key, id, document);
  const results = await Promise.allSettled(
    peers.map(({ client }) => client.putHead(id, document.revision, sealed, { signal })),
  );
  return peers.filter((_, i) => results[i]!.status === 'fulfilled').map(({ name }) => name);
}
