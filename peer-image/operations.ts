// The peer protocol, one entry per operation of openapi.yaml.
import { prove } from '../core/audit/prove.js';
import { RingvaultError } from '../core/errors.js';
import type { Verb } from '../core/peer/grant.js';
import * as protocol from '../core/peer/protocol.js';
import { bytesIn, HEADER_SIZE, storedSize } from '../core/shard/format.js';
import { MAX_SHARD_SIZE } from '../core/shard/merkle.js';
import { VERSION } from '../core/version.js';
import { Arena, toWholePages } from './arena.js';
import { shardNameFrom, type Call } from './call.js';
import { HEAD_SCRATCH_SIZE } from './store/heads.js';
import { CHECK_SCRATCH_SIZE, TAGS_SCRATCH_SIZE } from './store/shards.js';
import type { Store } from './store/store.js';

export interface Operation {
  method: 'get' | 'put' | 'post';
  path: string;
  verb: Verb;
  /** Returns a JSON reply; or nothing, for an empty reply or after sending bytes itself. */
  run(call: Call): Promise<object | void>;
}

const MiB = 1024 * 1024;
const MAX_WAITING = 128;
const MAX_DELETION_SIZE = 128 * 1024;
/** A listing builds its page on the heap; borrowing about as much bounds how many run at once. */
const LISTING_COST = 2 * MiB;
const FILE = '/v1/files/:file';
const SHARD = `${FILE}/shards/:shard`;

export function operationsOn(store: Store): Record<string, Operation> {
  const { identity, space, fences, heads, shards } = store;
  const bulk = new Arena(25 * MiB, MAX_WAITING);
  // Audits have memory of their own, so that heavy traffic cannot make a peer look stalled.
  const audits = new Arena(4 * protocol.MAX_CHALLENGE_SIZE, MAX_WAITING);

  const withBody = <T>(call: Call, max: number, use: (body: Buffer) => Promise<T>): Promise<T> =>
    bulk.borrow(call.bodySize(max), async (buffer) => use(await call.receive(buffer)));

  const fenced = (call: Call) => {
    const { file, fence } = call;
    return <T>(work: () => Promise<T>): Promise<T> =>
      identity.within(call.store, (store) => fences.toWrite({ store, file, fence }, work));
  };

  return {
    info: {
      method: 'get',
      path: '/v1/info',
      verb: 'read',
      async run(call): Promise<protocol.PeerInfo> {
        const store = call.store ?? (await identity.read());
        if (call.store) await identity.confirm(store);
        return { store, version: VERSION, ...(await space.report()) };
      },
    },
    listFiles: {
      method: 'get',
      path: '/v1/files',
      verb: 'read',
      run(call) {
        const after = call.after(protocol.FILE_ID_PATTERN);
        return bulk.borrow(LISTING_COST, () =>
          identity.within(call.store, () => shards.listFiles(after)),
        );
      },
    },
    listShards: {
      method: 'get',
      path: `${FILE}/shards`,
      verb: 'read',
      run(call) {
        const [file, after] = [call.file, call.after(protocol.SHARD_NAME_PATTERN)];
        return bulk.borrow(LISTING_COST, () =>
          identity.within(call.store, () => shards.list(file, after)),
        );
      },
    },
    putShard: {
      method: 'put',
      path: SHARD,
      verb: 'write',
      run(call) {
        const [{ file, shard }, underFence] = [call, fenced(call)];
        return bulk.borrow(storedSize(call.bodySize(MAX_SHARD_SIZE)), async (stored) => {
          await call.receive(bytesIn(stored));
          await underFence(() => shards.put(file, shard, stored));
        });
      },
    },
    getShard: {
      method: 'get',
      path: SHARD,
      verb: 'read',
      run(call) {
        const { file, shard } = call;
        const length = call.query('length', MAX_SHARD_SIZE);
        return bulk.borrow(toWholePages(HEADER_SIZE + length), async (scratch) => {
          const read = (): Promise<Uint8Array> => shards.get(file, shard, length, scratch);
          await call.send(await identity.within(call.store, read, { speaksForItself: true }));
        });
      },
    },
    checkShard: {
      method: 'post',
      path: `${SHARD}/check`,
      verb: 'write',
      run(call) {
        const [{ file, shard }, underFence] = [call, fenced(call)];
        return bulk.borrow(CHECK_SCRATCH_SIZE, async (scratch) => ({
          intact: await underFence(() => shards.check(file, shard, scratch)),
        }));
      },
    },
    deleteShards: {
      method: 'post',
      path: `${FILE}/deletions`,
      verb: 'delete',
      run(call) {
        const { file, fence } = call;
        return withBody(call, MAX_DELETION_SIZE, async (body) => {
          const names = namesIn(body);
          await identity.within(call.store, async (store) => {
            // A look afterwards would come too late for a disk that was swapped.
            await identity.confirm(store);
            await fences.toDelete({ store, file, fence }, () => shards.delete(file, names));
          });
        });
      },
    },
    putTags: {
      method: 'put',
      path: `${SHARD}/tags`,
      verb: 'write',
      run(call) {
        const [{ file, shard }, underFence] = [call, fenced(call)];
        return withBody(call, protocol.MAX_TAGS_SIZE, (tags) =>
          underFence(() => shards.putTags(file, shard, tags)),
        );
      },
    },
    getTags: {
      method: 'get',
      path: `${SHARD}/tags`,
      verb: 'read',
      run(call) {
        const { file, shard } = call;
        return bulk.borrow(TAGS_SCRATCH_SIZE, async (scratch) => {
          const tags = await identity.within(call.store, () =>
            shards.getTags(file, shard, scratch),
          );
          if (!tags) throw new RingvaultError('Missing', `it holds no tags for shard ${shard}`);
          await call.send(tags);
        });
      },
    },
    putHead: {
      method: 'put',
      path: `${FILE}/head`,
      verb: 'write',
      run(call) {
        const [file, revision] = [call.file, call.header(protocol.REVISION_HEADER)];
        const size = call.bodySize(protocol.MAX_HEAD_SIZE);
        return bulk.borrow(size + HEAD_SCRATCH_SIZE, async (buffer) => {
          const bytes = await call.receive(buffer.subarray(0, size));
          const put = (): Promise<number> =>
            heads.put(file, { revision, bytes }, buffer.subarray(size));
          return { revision: await identity.within(call.store, put) };
        });
      },
    },
    getHead: {
      method: 'get',
      path: `${FILE}/head`,
      verb: 'read',
      run(call) {
        const { file } = call;
        return bulk.borrow(HEAD_SCRATCH_SIZE, async (scratch) => {
          const head = await identity.within(call.store, () => heads.get(file, scratch));
          if (!head) throw new RingvaultError('Missing', `it holds no head for file ${file}`);
          await call.send(head.bytes, { [protocol.REVISION_HEADER]: head.revision });
        });
      },
    },
    challenge: {
      method: 'post',
      path: '/v1/challenges/:scheme',
      verb: 'audit',
      run(call) {
        const scheme = String(call.request.params.scheme);
        const size = call.bodySize(protocol.MAX_CHALLENGE_SIZE);
        // However short a challenge is, proving it takes memory: so each borrows a whole share.
        return audits.borrow(protocol.MAX_CHALLENGE_SIZE, async (buffer) => {
          const body = await call.receive(buffer.subarray(0, size));
          await call.send(
            await identity.within(call.store, () =>
              prove(scheme, body, (file, name) => shards.open(file, name)),
            ),
          );
        });
      },
    },
  };
}

function namesIn(body: Buffer): string[] {
  let names: unknown;
  try {
    ({ names } = JSON.parse(body.toString()) as { names: unknown });
  } catch (cause) {
    throw new RingvaultError('Invalid', 'the body must be a JSON object', { cause });
  }
  if (!Array.isArray(names) || names.length > protocol.MAX_DELETIONS) {
    throw new RingvaultError(
      'Invalid',
      `"names" must list at most ${protocol.MAX_DELETIONS} shards`,
    );
  }
  return names.map(shardNameFrom);
}
