import { Readable } from 'node:stream';
import { annexKey, type PreparedFile, type Shelf } from '../../core/audit/annex.js';
import { writeContent } from '../../core/content/write.js';
import { RingvaultError } from '../../core/errors.js';
import { joinPlacements } from '../../core/file/layout.js';
import type { Session } from '../vault/session.js';

/** Keeps a head small. At 16,384 shards to a table, it allows one scheme 4 TiB of shards. */
const MAX_ANNEXES = 256;

/** Keeps annexes in the file's head. Each is committed as it comes, so a restart loses little. */
export function shelfIn(session: Session, file: PreparedFile): Shelf {
  const { dataShards, parityShards } = file.versions.at(-1)!.code;
  const code = { dataShards, parityShards, blinded: false };
  return {
    async put({ id: name, scheme, challenges }, bytes) {
      const writer = await session.writer(code);
      const options = { key: annexKey(file, name), code, writer, signal: session.signal };
      const { root } = await writeContent(Readable.from([bytes]), options);
      const recordUid = session.record.metadata.uid!;
      const annex = { name, scheme, challenges, recordUid, covers: '', root, code };

      await session.commit((head) => {
        // A peer that missed an annex would cease to answer for the whole file.
        const missed = writer.placement.absent.filter((p) => !head.placement.absent.includes(p));
        if (missed.length) throw waitingFor(missed);
        const others = head.annexes.filter((each) => each.name !== name);
        const isNew = !file.annexes.some(({ id }) => id === name);
        // An annex that was dropped meanwhile has lost its cursor, and must not come back.
        if (!head.versions.length || (!isNew && others.length === head.annexes.length)) {
          throw new RingvaultError('Conflict', 'the file changed while it was being prepared');
        }
        if (others.length >= MAX_ANNEXES) {
          throw new RingvaultError(
            'TooLarge',
            `the file needs more than ${MAX_ANNEXES} audit tables; audit it with Merkle or BLS`,
          );
        }
        head.annexes = [...others, annex];
        head.placement = joinPlacements(head.placement, writer.placement);
      });
    },

    async drop(names) {
      if (names.length === 0) return;
      await session.commit((head) => {
        head.annexes = head.annexes.filter(({ name }) => !names.includes(name));
      });
    },
  };
}

export function waitingFor(peers: string[]): RingvaultError {
  return new RingvaultError('PeersUnavailable', `preparing audits waits for ${peers.join(', ')}`);
}
