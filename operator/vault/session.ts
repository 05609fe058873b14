// A session keeps collection away from shards that the head does not refer to yet.
//
// Collection runs only while none is open, and each change between the two raises the file's fence,
// so the peers refuse a collector or a writer that comes late. A session that was given up is gone
// from the record, and can no longer commit.
import { randomBytes } from 'node:crypto';
import { setMaxListeners } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { widthOf } from '../../core/block/stripe.js';
import { hasReason, messageOf, RingvaultError } from '../../core/errors.js';
import { treesOf, type Head, type Shape } from '../../core/file/head.js';
import type { Layout } from '../../core/file/layout.js';
import { RingWriter } from '../../core/file/writer.js';
import { parseDuration } from '../../core/units.js';
import type { Change } from '../../crds/client/update.js';
import type { FileRecord } from '../../crds/internal/file-record.js';
import { Ring, THE_RING } from '../../crds/internal/ring.js';
import {
  above,
  catchUp,
  changeRecord,
  headsOnRing,
  noteGarbage,
  notePublished,
  sendHead,
  type Publication,
} from './records.js';
import { isLive } from './record-state.js';
import { requireTable } from './unworkable.js';
import { every, type Vault } from './vault.js';

type RecordSpec = FileRecord['spec'];

/** How long the operator may take to make a table, and this process to see it. */
const LAYOUT_TIMEOUT_MS = 30_000;

/** Runs `work` in a session. If it committed, this returns only once the head is on the peers. */
export async function withSession<T>(
  vault: Vault,
  fileId: string,
  signal: AbortSignal,
  work: (session: Session) => Promise<T>,
): Promise<T> {
  const session = await Session.open(vault, fileId, signal);
  try {
    const result = await work(session);
    await session.publish();
    return result;
  } catch (error) {
    session.abandon();
    throw error;
  } finally {
    await session.close();
  }
}

export class Session {
  /** As of the opening, or of the last commit. */
  record: FileRecord;
  readonly fence: number;
  /** Aborts when the caller's does, and when the session is lost. */
  readonly signal: AbortSignal;
  readonly #vault: Vault;
  readonly #id: string;
  readonly #ended = new AbortController();
  #committed = false;
  #littered = false;
  #publication: Publication | undefined;

  private constructor(vault: Vault, id: string, record: FileRecord, signal: AbortSignal) {
    this.#vault = vault;
    this.#id = id;
    this.record = record;
    this.fence = record.spec.fence;
    this.signal = this.#ended.signal;
    setMaxListeners(0, this.signal);
    if (signal.aborted) this.#ended.abort(signal.reason);
    signal.addEventListener('abort', () => this.#ended.abort(signal.reason), {
      signal: this.signal,
    });
    every(timeoutOf(vault) / 3, this.signal, () => void this.#renew());
  }

  static async open(vault: Vault, fileId: string, signal: AbortSignal): Promise<Session> {
    vault.keys.forWriting();
    const id = randomBytes(8).toString('hex');
    const theirs = await headsOnRing(vault, fileId);
    const record = await changeRecord(vault, fileId, (spec) => {
      catchUp(spec, theirs);
      const live = spec.sessions.filter((session) => isLive(session));
      if (live.length < spec.sessions.length) noteGarbage(spec);
      if (!live.length) spec.fence = above(spec.fence);
      spec.sessions = [
        ...live,
        { id, epoch: vault.ring()?.spec.epoch ?? 0, expiryTime: expiryOf(vault) },
      ];
    });
    return new Session(vault, id, record, signal);
  }

  get head(): Head {
    return this.record.spec.head;
  }

  /**
   * The current layout, with a table for `shape` if one is given. The Ring is read afresh, after
   * the opening: whoever releases a peer then either sees this session or is seen by it.
   */
  async layout(shape?: Shape): Promise<Layout> {
    const { client, layouts } = this.#vault;
    const width = shape ? widthOf(shape) : 0;
    for (const deadline = Date.now() + LAYOUT_TIMEOUT_MS; Date.now() < deadline;) {
      const layout = layouts((await client.get(Ring, THE_RING))?.spec.epoch ?? 0);
      if (layout && (!shape || layout.tables.has(width))) return layout;
      if (shape && layout) requireTable(shape, layout);
      await sleep(50, null, { signal: this.signal });
    }
    throw new RingvaultError(
      'Unavailable',
      'the operator has not made a node table for this file; check that it is running',
    );
  }

  async writer(shape: Shape): Promise<RingWriter> {
    const { peers, settings } = this.#vault;
    return new RingWriter({
      fileId: this.head.id,
      fence: this.fence,
      shape,
      layout: await this.layout(shape),
      peers,
      spareShards: settings.writes.spareShards,
      mayExist: treesOf(this.head).length > 0 || !!this.record.spec.garbage,
    });
  }

  /** Changes the head as it is now, which others may have changed since the opening. */
  async commit(change: Change<Head>): Promise<Head> {
    this.record = await changeRecord(this.#vault, this.head.id, async (spec) => {
      this.#entryIn(spec);
      await change(spec.head);
      if (this.#littered) noteGarbage(spec);
    });
    this.#committed = true;
    return this.head;
  }

  /** Says that the peers may now hold shards that nothing refers to. */
  abandon(): void {
    this.#littered = true;
  }

  async publish(): Promise<void> {
    if (this.#committed) this.#publication = await sendHead(this.#vault, this.record);
  }

  async close(): Promise<void> {
    this.#ended.abort(new Error('the session is closed'));
    await changeRecord(this.#vault, this.head.id, (spec) => {
      const wasOpen = spec.sessions.some(({ id }) => id === this.#id);
      spec.sessions = spec.sessions.filter(({ id }) => id !== this.#id);
      if (this.#littered || !wasOpen) noteGarbage(spec);
      if (this.#publication) notePublished(spec, this.#publication);
    }).catch((error) =>
      this.#vault.log.warn({ error: messageOf(error) }, 'a session is left to expire'),
    );
  }

  async #renew(): Promise<void> {
    await changeRecord(this.#vault, this.head.id, (spec) => {
      this.#entryIn(spec).expiryTime = expiryOf(this.#vault);
    }).catch((error) => hasReason(error, 'SessionLost', 'NotFound') && this.#ended.abort(error));
  }

  #entryIn(spec: RecordSpec): RecordSpec['sessions'][number] {
    const entry = spec.sessions.find(({ id }) => id === this.#id);
    if (entry) return entry;
    throw new RingvaultError(
      'SessionLost',
      'this write was given up, because it paused too long or the file was deleted; nothing was stored, so try again',
    );
  }
}

function timeoutOf({ settings }: Vault): number {
  return parseDuration(settings.writes.sessionTimeout);
}

function expiryOf(vault: Vault): string {
  return new Date(Date.now() + timeoutOf(vault)).toISOString();
}
