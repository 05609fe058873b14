import { generateKeyPairSync, randomBytes } from 'node:crypto';
import * as assert from 'uvu/assert';
import { newFileId, startTestPeers } from '../../peer-image/testing/peers.js';
import { seededBytes } from '../content/testing/bytes.js';
import { writeContent } from '../content/write.js';
import { buildTable } from '../ring/build.js';
import { walkIndex } from '../index/walk.js';
import { suite } from '../testing/suite.js';
import { holdersOf } from './layout.js';
import { Placer } from './place.js';
import { ringReader } from './reader.js';
import { minimumShards, RingWriter } from './writer.js';

const test = suite('placing shards');
const code = { dataShards: 2, parityShards: 2, blinded: false };

/** A file of many small blocks on six of eight real peers. */
async function fileOnPeers(t) {
  const { signal } = new AbortController();
  const agents = await startTestPeers(t, 8, { owner: generateKeyPairSync('ed25519').privateKey });
  const all = agents.map(({ name, store, client }) => ({
    name,
    store,
    client,
    weight: 1,
    online: true,
  }));
  const layouts = new Map();
  const addLayout = (members) => {
    const table = buildTable(members, 4, layouts.get(1)?.tables.get(4));
    const layout = {
      epoch: layouts.size + 1,
      members: new Map(members.map((each) => [each.name, each])),
      tables: new Map([[4, table]]),
    };
    layouts.set(layout.epoch, layout);
    return layout;
  };
  const shared = {
    fileId: newFileId(),
    fence: 1,
    peers: () => all,
    layouts: (epoch) => layouts.get(epoch),
    signal,
  };
  const writer = new RingWriter({
    ...shared,
    shape: code,
    layout: addLayout(all.slice(0, 6)),
    spareShards: 1,
    mayExist: false,
  });
  const source = (async function* () {
    yield seededBytes(16_000);
  })();
  const { root } = await writeContent(source, {
    key: randomBytes(32),
    code,
    writer,
    signal,
    bounds: { min: 256, mean: 512, max: 1024 },
  });
  const readerOf = () => ringReader({ ...shared, width: 4, placement: writer.placement });
  const place = async (members, troubled = []) => {
    const placer = new Placer({
      ...shared,
      target: addLayout(members),
      damage: [],
      readerOf,
      codeOf: () => code,
      sent: async () => {},
    });
    await placer.place(
      [{ root, code }],
      writer.placement,
      new Set(troubled.map(({ name }) => name)),
    );
    return placer;
  };
  return {
    all,
    place,
    first: layouts.get(1),
    entries: () => walkIndex(root, { reader: readerOf(), signal }),
  };
}

test('the blocks that lost most are repaired first', async (t) => {
  const { all, place, first, entries } = await fileOnPeers(t);
  const lost = all.slice(0, 2);
  const losses = new Map();
  for await (const entry of entries()) {
    const count = holdersOf(first, entry, 4).filter((holder) => lost.includes(holder)).length;
    for (const shard of entry.shards) losses.set(shard, count);
  }
  const order = [];
  for (const { client } of all) {
    const put = client.putShard.bind(client);
    client.putShard = (file, shard, ...rest) => (
      order.push(losses.get(shard)),
      put(file, shard, ...rest)
    );
  }
  for (const peer of lost) peer.online = false;

  assert.is((await place(all.slice(2), lost)).obstacle, undefined);
  assert.ok(order.includes(2) && order.includes(1));
  assert.equal(order, order.toSorted().reverse());
});

test('a peer that only says it took a shard does not get to replace the old copy', async (t) => {
  const { all, place } = await fileOnPeers(t);
  all[6].client.putShard = async () => {};
  const placer = await place(all.slice(0, 7));
  assert.is(placer.obstacle.reason, 'PeerDishonest');
  assert.equal([...placer.failures.keys()], [all[6].name]);
});

test('a write needs a spare shard, unless that would forbid any peer to be down', () => {
  const shapes = [
    [1, 0],
    [1, 1],
    [1, 2],
    [3, 1],
    [3, 2],
    [8, 4],
  ];
  assert.equal(
    shapes.map(([dataShards, parityShards]) => minimumShards({ dataShards, parityShards }, 1)),
    [1, 1, 2, 3, 4, 9],
  );
});

test.run();
