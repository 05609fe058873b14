// Questions about a FileRecord that need nothing but the record.
import type { Head, WrappedKey } from '../../core/file/head.js';
import { keyIdOf } from '../../core/keys/master-key.js';
import type { FileRecord } from '../../crds/internal/file-record.js';

/** A record that was restored from a backup has another UID, and may be behind the peers. */
export function isPublished({ metadata, spec: { head, published } }: FileRecord): boolean {
  if (!head.revision) return true;
  return published?.revision === head.revision && published.recordUid === metadata.uid;
}

export function isLive(session: FileRecord['spec']['sessions'][number], now = Date.now()): boolean {
  return Date.parse(session.expiryTime) > now;
}

export function keyOwners(head: Head): { key: WrappedKey }[] {
  return [head, ...head.versions, ...(head.upload ? [head.upload] : [])];
}

/** Whether any file key is wrapped under another sealing key than the one in use. */
export function hasOldKeys(head: Head, keyId: string | undefined): boolean {
  return (
    !!keyId &&
    keyOwners(head).some(({ key }) => keyIdOf(Buffer.from(key.wrapped, 'base64')) !== keyId)
  );
}
