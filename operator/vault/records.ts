// A file's head is decided by compare-and-swap on its FileRecord, and then published to the peers.
import { randomBytes } from 'node:crypto';
import { hasReason, RingvaultError } from '../../core/errors.js';
import { latestVersion, treesOf, type Head, type Tree } from '../../core/file/head.js';
import { NOWHERE } from '../../core/file/layout.js';
import { newestHead } from '../../core/file/newest-head.js';
import type { Peer } from '../../core/file/peers.js';
import { fetchDocuments, storeDocument } from '../../core/file/sealed-documents.js';
import type { MasterKey } from '../../core/keys/master-key.js';
import { parseDuration } from '../../core/units.js';
import { sameJson, update, type Change } from '../../crds/client/update.js';
import { FileRecord } from '../../crds/internal/file-record.js';
import { shapeOf } from '../../crds/redundancy.js';
import type { StoredFile } from '../../crds/stored-file.js';
import { keyOwners } from './record-state.js';
import type { Vault } from './vault.js';

type RecordSpec = FileRecord['spec'];
export type Publication = NonNullable<RecordSpec['published']>;

/** A head is small, so a peer that takes longer than this is treated as away. */
const HEAD_TIMEOUT_MS = 10_000;

export function headSpecOf({ spec }: StoredFile): Head['spec'] {
  const { auditPolicyName, keepVersions, deletionPolicy } = spec;
  return { redundancy: shapeOf(spec.redundancy), auditPolicyName, keepVersions, deletionPolicy };
}

export function fileIdOf(vault: Vault, { metadata }: StoredFile): string {
  return vault.keys.forReading().fileId(metadata.namespace!, metadata.name);
}

/**
 * Changes a record. If that changes its head, the head gets a new revision, and whatever it no
 * longer refers to is noted as garbage: this is the recorded intent that collection waits for.
 */
export async function changeRecord(
  vault: Vault,
  id: string,
  change: Change<RecordSpec>,
): Promise<FileRecord> {
  const record = await update(vault.client, FileRecord, { name: id }, async ({ spec }) => {
    const before = structuredClone(spec.head);
    await change(spec);
    const { head } = spec;
    // A head that came from a peer keeps its revision, lest it outrank a newer one not seen yet.
    if (head.revision !== before.revision || sameJson(before, head)) return;
    if (!treesOf(head).length) head.placement = NOWHERE;
    rewrapKeys(head, vault.keys.forWriting());
    head.revision = above(head.revision);
    const kept = new Set(treesOf(head).map(treeId));
    if (treesOf(before).some((tree) => !kept.has(treeId(tree)))) noteGarbage(spec);
  });
  if (record) return record;
  throw new RingvaultError('NotFound', 'the file was removed meanwhile');
}

/** Greater than `previous`, and than anything from before a loss of state. */
export function above(previous: number): number {
  return Math.max(previous + 1, Date.now());
}

export function noteGarbage(spec: RecordSpec): void {
  spec.garbage = { swept: [] };
}

export function treeId({ root, code }: Tree): string {
  return `${code.dataShards}+${code.parityShards}/${root.shards[0]}`;
}

export function rewrapKeys(head: Head, key: MasterKey): void {
  for (const owner of keyOwners(head)) {
    owner.key = key.rewrap(head.id, owner.key);
  }
}

/** What the peers know of a file. It fails unless half of the ring answers. */
export async function headsOnRing(vault: Vault, id: string): Promise<Head[]> {
  const { documents, answered } = await fetchDocuments<Head>(
    onlinePeers(vault),
    vault.keys.forReading(),
    id,
    headDeadline(vault),
  );
  requireHalf(vault, answered);
  return documents;
}

/** Takes over a newer head from the peers, which ends every session that began without it. */
export function catchUp(spec: RecordSpec, theirs: Head[]): void {
  const newest = newestHead(spec.head, theirs);
  if (newest !== spec.head)
    Object.assign(spec, { head: newest, sessions: [], garbage: { swept: [] } });
}

/** Changes the head, but only the newest one that record and peers have between them. */
export async function changeHead(
  vault: Vault,
  id: string,
  change: Change<Head>,
): Promise<FileRecord> {
  const theirs = await headsOnRing(vault, id);
  await changeRecord(vault, id, (spec) => catchUp(spec, theirs));
  return changeRecord(vault, id, ({ head }) => change(head));
}

/** The file's record. If there is none, it is made: from the head on the ring, or else empty. */
export async function ensureRecord(vault: Vault, file: StoredFile): Promise<FileRecord> {
  const id = fileIdOf(vault, file);
  const existing = await vault.client.get(FileRecord, { name: id });
  if (existing) return existing;
  const empty: Head = {
    format: 1,
    id,
    namespace: file.metadata.namespace!,
    name: file.metadata.name,
    revision: 0,
    origins: [randomBytes(8).toString('hex')],
    spec: headSpecOf(file),
    key: vault.keys.forWriting().newFileKey(id),
    versions: [],
    annexes: [],
    placement: NOWHERE,
  };
  return createRecord(vault, newestHead(empty, await headsOnRing(vault, id)));
}

export async function createRecord(vault: Vault, head: Head): Promise<FileRecord> {
  const { client } = vault;
  const metadata = { name: head.id };
  // What an adopted head left lying about is unknown.
  const garbage = head.revision ? { swept: [] } : undefined;
  const published = {
    recordUid: '',
    revision: 0,
    epoch: vault.ring()?.spec.epoch ?? 0,
    missed: [],
  };
  try {
    return await client.create(FileRecord, {
      metadata,
      spec: { head, fence: 0, sessions: [], garbage, published },
    });
  } catch (error) {
    const existing = hasReason(error, 'AlreadyExists') && (await client.get(FileRecord, metadata));
    if (existing) return existing;
    throw error;
  }
}

/** Gives every peer the head. It fails unless half of the ring takes it. */
export async function sendHead(
  vault: Vault,
  { metadata, spec: { head } }: FileRecord,
): Promise<Publication> {
  const layout = vault.currentLayout();
  const members = [...(layout?.members.keys() ?? [])];
  // A head that never held anything has nothing to tell.
  const reached = head.revision
    ? await storeDocument(
        onlinePeers(vault),
        vault.keys.forWriting(),
        head.id,
        head,
        headDeadline(vault),
      )
    : members;
  requireHalf(vault, reached);
  const missed = members.filter((name) => !reached.includes(name));
  return {
    recordUid: metadata.uid!,
    revision: head.revision,
    latestVersionId: latestVersion(head)?.id,
    epoch: layout!.epoch,
    missed,
  };
}

export function notePublished(spec: RecordSpec, publication: Publication): void {
  if (publication.revision === spec.head.revision) spec.published = publication;
}

export async function publish(vault: Vault, record: FileRecord): Promise<FileRecord> {
  const publication = await sendHead(vault, record);
  return changeRecord(vault, record.metadata.name, (spec) => notePublished(spec, publication));
}

export function onlinePeers(vault: Vault): Peer[] {
  return vault.peers().filter(({ online }) => online);
}

export function headDeadline({ settings }: Vault): AbortSignal {
  return AbortSignal.timeout(Math.min(HEAD_TIMEOUT_MS, parseDuration(settings.peers.timeout)));
}

export function requireHalf(vault: Vault, answered: string[]): void {
  const members = [...(vault.currentLayout()?.members.keys() ?? [])];
  if (!members.length)
    throw new RingvaultError('TooFewPeers', 'the ring has no peers yet; add StoragePeers');
  const silent = members.filter((name) => !answered.includes(name));
  if (silent.length * 2 <= members.length) return;
  throw new RingvaultError(
    'PeersUnavailable',
    `half of the ring must answer, and these peers did not: ${silent.join(', ')}`,
  );
}
