import { RingvaultError } from '../../../core/errors.js';
import { joinPlacements } from '../../../core/file/layout.js';
import { versionsToRecode } from '../../../core/file/versions.js';
import { readTree } from '../../vault/reading.js';
import { withSession } from '../../vault/session.js';
import { writeTree } from '../store.js';
import type { TaskContext } from './task.js';

/** Writes each version again whose redundancy or key is not the one that the head asks for. */
export function recode({ vault, fileId, signal, sent }: TaskContext): Promise<void> {
  return withSession(vault, fileId, signal, async (session) => {
    for (const old of versionsToRecode(session.head).reverse()) {
      const { head } = session;
      async function* paced(): AsyncGenerator<Uint8Array> {
        for await (const chunk of readTree(vault, head, old, { signal: session.signal })) {
          yield chunk;
          await sent(chunk.length);
        }
      }
      const { stored, placement } = await writeTree(vault, session, head.spec, paced());
      // The old shards are about to go, so the new ones must be no worse off.
      if (placement.absent.length) {
        throw new RingvaultError('PeersUnavailable', `it waits for ${placement.absent.join(', ')}`);
      }
      await session.commit((now) => {
        const version = now.versions.find(({ id }) => id === old.id);
        if (!version) return session.abandon();
        Object.assign(version, stored);
        now.placement = joinPlacements(now.placement, placement);
      });
    }
  });
}
