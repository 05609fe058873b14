// Writing, reading, reading without two peers and refilling one, in turn with restic.
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { until } from '../../../core/testing/suite.js';
import { StoragePeer } from '../../../crds/storage-peer.js';
import type { Bench } from '../bench.js';
import { sum, timed, type Sample } from '../meter.js';
import { target, Timings } from '../report.js';
import { Restic } from '../restic.js';
import { BenchStore, PEERS, SETTLE } from '../store.js';

export async function measure(bench: Bench): Promise<void> {
  const restic = new Restic(bench);
  console.log(await restic.version());
  const names = Array.from({ length: bench.options.runs }, (_, run) => `file-${run}`);
  const input = await bench.input(2.5 + 1.5 * names.length);
  const store = await BenchStore.start(bench);
  const timings = new Timings();
  let stored = 0;

  for (const name of names) {
    timings.add('restic backup', await restic.backup(input));
    const before = bytesUnder(join(store.local.dir, 'peers'));
    timings.add('put', await store.put(name, input));
    stored = bytesUnder(join(store.local.dir, 'peers')) - before;
    timings.add('restic restore', await restic.restore());
    timings.add('get', await store.get(name, input));
  }
  // Not sooner: ext4 without a journal is slow to make files for minutes after some were deleted.
  const kept = names.pop()!;
  for (const name of names) await store.purge(name);
  for (let run = 0; run < bench.options.runs; run++)
    timings.add('refill a peer', await refill(store, kept));
  // Last, because the two peers come back as new processes.
  const gone = PEERS.slice(0, 2);
  for (const peer of gone) await store.local.stopPeer(peer);
  for (let run = 0; run < bench.options.runs; run++)
    timings.add('get, two peers gone', await store.get(kept, input, gone));
  timings.print();

  const speed = (name: string, other: string, atLeast: number, aim: number): void =>
    target(`${name} against ${other}`, timings.speed(name, other), { unit: '×', atLeast, aim });
  speed('put', 'restic backup', 1, 1.4);
  speed('get', 'restic restore', 1, 2);
  speed('get, two peers gone', 'get', 0.7, 0.9);
  speed('refill a peer', 'put', 1, 2);
  const excess = 100 * (stored / (1.5 * bench.options.size) - 1);
  target("stored beyond the code's 1.5×", excess, { unit: '%', atMost: 2, aim: 0.5 });
}

/** From the moment that the operator sees the empty disk, until the file is whole again. */
async function refill(store: BenchStore, name: string): Promise<Sample> {
  const { local } = store;
  const peer = PEERS[0];
  const storeId = async () => (await local.resource(StoragePeer, peer)).status.storeId;
  const epochs = async () => (await local.record(name)).spec.head.placement.epochs.join();
  const [lostStore, oldEpochs, shards] = [await storeId(), await epochs(), local.shards().length];
  local.wipePeer(peer);
  await until('the loss is noticed', async () => (await storeId()) !== lostStore);
  const sample = await timed(store.groups(), () =>
    until('the file is placed again', async () => (await epochs()) !== oldEpochs, SETTLE.timeoutMs),
  );
  await local.settle(SETTLE);
  if (local.shards().length !== shards) throw new Error('the refill left shards out');
  return sample;
}

/** What the disk gives up, with partly filled pages and folders. */
function bytesUnder(dir: string): number {
  const paths = readdirSync(dir, { recursive: true, encoding: 'utf8' });
  return sum(paths.map((path) => statSync(join(dir, path)).blocks * 512));
}
