import { randomInt } from 'node:crypto';
import { hasReason } from '../../errors.js';
import type { PeerClient } from '../../peer/client.js';
import { leafCount } from '../../shard/merkle.js';
import { askLeaves, verifyLeaves } from './proof.js';

/** Whether a peer can show one random leaf of a shard. Rejects if the peer gives no answer. */
export async function spotCheck(
  client: PeerClient,
  file: string,
  shardName: string,
  shardSize: number,
  signal: AbortSignal,
): Promise<boolean> {
  const leaves = [{ name: shardName, size: shardSize, index: randomInt(leafCount(shardSize)) }];
  const { body, maxBytes } = askLeaves(file, leaves);
  try {
    return verifyLeaves(leaves, await client.challenge('Merkle', body, { maxBytes, signal }))[0]!;
  } catch (error) {
    if (hasReason(error, 'BadReply')) return false;
    throw error;
  }
}
