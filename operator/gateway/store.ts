// Making a new version, from a stream or by an edit, and bringing deleted ones back.
import { editContent, type Edit } from '../../core/content/edit.js';
import { writeContent } from '../../core/content/write.js';
import { RingvaultError } from '../../core/errors.js';
import {
  latestVersion,
  type Head,
  type Placement,
  type Tree,
  type Version,
  type WrappedKey,
} from '../../core/file/head.js';
import { joinPlacements } from '../../core/file/layout.js';
import { addVersion, findVersion, undeleteVersions } from '../../core/file/versions.js';
import { parseDuration } from '../../core/units.js';
import { AuditPolicy } from '../../crds/audit-policy.js';
import { StoredFile } from '../../crds/stored-file.js';
import { codeFor, fileKeyFor, readerFor, readTree } from '../vault/reading.js';
import { ensureRecord, headSpecOf } from '../vault/records.js';
import { withSession, type Session } from '../vault/session.js';
import type { Vault } from '../vault/vault.js';

export interface Written {
  version: Version;
  sentBytes: number;
  absent: string[];
}

interface WriteRequest {
  /** Throws unless the write may follow this version. It is asked first, and again at the commit. */
  precondition?(latest: Version | undefined): void;
  signal: AbortSignal;
}

export interface StoreRequest extends WriteRequest {
  chunks: AsyncIterable<Uint8Array>;
  sha256?: string;
  fileName?: string;
  /** Set if the content comes from the spec's source. */
  sourceMark?: string;
  /** An upload keeps what it has sent if it is cut off; this says where a later one goes on from. */
  resumeAt?: number;
}

type Stored = Tree & { key: WrappedKey; sha256: string };

export function storeVersion(
  vault: Vault,
  file: StoredFile,
  request: StoreRequest,
): Promise<Written> {
  return writing(vault, file, request, async (session) => {
    const body = new Body(vault, session, request);
    const { stored, placement, sentBytes } = await writeTree(
      vault,
      session,
      headSpecOf(file),
      body,
    );
    if (body.interruption) {
      if (stored.root.bytes) await keepForResuming(vault, session, stored, placement);
      throw body.interruption;
    }
    if (request.sha256 && request.sha256 !== stored.sha256) {
      throw new RingvaultError(
        'ChecksumMismatch',
        `the content's SHA-256 is ${stored.sha256}, not ${request.sha256}; nothing was stored. Correct the one or the other`,
      );
    }
    const head = await session.commit(async (head) => {
      request.precondition?.(latestVersion(head));
      head.spec = headSpecOf((await vault.client.get(StoredFile, file.metadata)) ?? file);
      head.source = request.sourceMark;
      delete head.upload;
      // A source that was read again and had not changed makes no version.
      if (request.sourceMark && latestVersion(head)?.sha256 === stored.sha256)
        return session.abandon();
      addVersion(head, { ...stored, fileName: request.fileName });
      head.placement = joinPlacements(head.placement, placement);
    });
    return { version: findVersion(head), sentBytes, absent: placement.absent };
  });
}

export type EditRequest = WriteRequest & Omit<Edit, 'at'> & { at: number | 'end' };

export function editVersion(
  vault: Vault,
  file: StoredFile,
  request: EditRequest,
): Promise<Written> {
  return writing(vault, file, request, async (session) => {
    const { head: before, signal } = session;
    const base = findVersion(before);
    const writer = await session.writer(base.code);
    const root = await editContent(
      { root: base.root, code: codeFor(vault, before, base) },
      { ...request, at: request.at === 'end' ? base.root.bytes : request.at },
      {
        key: await fileKeyFor(vault, before, base.key),
        reader: readerFor(vault, before, base),
        writer,
        signal,
      },
    );
    const head = await session.commit((head) => {
      if (latestVersion(head)?.id !== base.id) {
        throw new RingvaultError(
          'Conflict',
          'another write came first, and this edit was not applied; look at the new version and try again',
        );
      }
      addVersion(head, { root, code: base.code, key: base.key, fileName: base.fileName });
      delete head.source;
      // The untouched blocks were where `before` says, and the session has kept them there.
      head.placement = [before.placement, writer.placement].reduce(joinPlacements, head.placement);
    });
    return {
      version: findVersion(head),
      sentBytes: writer.sentBytes,
      absent: writer.placement.absent,
    };
  });
}

/** It moves no bytes, and takes a session so that a deletion which overtakes it also ends it. */
export function undeleteFile(vault: Vault, file: StoredFile): Promise<Written> {
  return writing(vault, file, { signal: vault.signal }, async (session) => {
    const head = await session.commit((head) => void undeleteVersions(head));
    return { version: findVersion(head), sentBytes: 0, absent: head.placement.absent };
  });
}

/** Writes a stream under the head's key and `spec`. Nothing refers to it until a commit does. */
export async function writeTree(
  vault: Vault,
  session: Session,
  spec: Head['spec'],
  chunks: AsyncIterable<Uint8Array>,
): Promise<{ stored: Stored; placement: Placement; sentBytes: number }> {
  const { head, signal } = session;
  const policy = await vault.client.get(AuditPolicy, { name: spec.auditPolicyName });
  const blinded = !!policy?.spec.parityToken?.blinding && spec.redundancy.dataShards > 1;
  const code = { ...spec.redundancy, blinded };
  const writer = await session.writer(code);
  const key = await fileKeyFor(vault, head, head.key);
  const written = await writeContent(chunks, {
    key,
    code: codeFor(vault, head, { code }),
    writer,
    signal,
  });
  return {
    stored: { ...written, code, key: head.key },
    placement: writer.placement,
    sentBytes: writer.sentBytes,
  };
}

async function writing(
  vault: Vault,
  file: StoredFile,
  { precondition, signal }: WriteRequest,
  write: (session: Session) => Promise<Written>,
): Promise<Written> {
  const { metadata } = await ensureRecord(vault, file);
  return withSession(vault, metadata.name, signal, async (session) => {
    // A deletion ends the sessions that it finds; this catches one that came just before.
    const now = await vault.client.get(StoredFile, file.metadata);
    if (!now || now.metadata.uid !== file.metadata.uid || now.metadata.deletionTimestamp) {
      throw new RingvaultError('Conflict', 'the file is being deleted; try again when it is gone');
    }
    precondition?.(latestVersion(session.head));
    return write(session);
  });
}

async function keepForResuming(
  vault: Vault,
  session: Session,
  stored: Stored,
  placement: Placement,
): Promise<void> {
  const keepMs = parseDuration(vault.settings.writes.keepInterrupted);
  await session.commit((head) => {
    head.upload = { ...stored, expiryTime: new Date(Date.now() + keepMs).toISOString() };
    head.placement = joinPlacements(head.placement, placement);
  });
}

/**
 * A request's bytes. A resumed upload reads its first part back from the peers, which proves that
 * part and gives the digest of the whole. An upload that is cut off ends here as if it were whole.
 */
class Body implements AsyncIterable<Uint8Array> {
  interruption: unknown;

  constructor(
    private readonly vault: Vault,
    private readonly session: Session,
    private readonly request: StoreRequest,
  ) {}

  async *[Symbol.asyncIterator](): AsyncGenerator<Uint8Array> {
    const { chunks, resumeAt } = this.request;
    const { head, signal } = this.session;
    if (resumeAt) {
      if (head.upload?.root.bytes !== resumeAt) {
        throw new RingvaultError(
          'Conflict',
          `no interrupted upload of ${resumeAt} bytes is kept; start again from the beginning`,
        );
      }
      yield* readTree(this.vault, head, head.upload, { signal });
    }
    try {
      yield* chunks;
    } catch (error) {
      if (resumeAt === undefined) throw error;
      this.interruption = error;
    }
  }
}
