import * as assert from 'uvu/assert';
import { startTestPeers } from '../../../peer-image/testing/peers.js';
import { seededBytes } from '../../content/testing/bytes.js';
import { shardName } from '../../shard/merkle.js';
import { rejects, suite } from '../../testing/suite.js';
import { signal } from '../testing/store.js';
import { spotCheck } from './spot-check.js';

const test = suite('spotCheck');

test('tells a held shard from a missing or damaged one, and from a peer that is away', async (t) => {
  const [peer] = await startTestPeers(t, 1);
  const [file, bytes] = ['f'.repeat(32), seededBytes(1000)];
  const check = () => spotCheck(peer.client, file, shardName(bytes), bytes.length, signal);
  assert.is(await check(), false);
  await peer.client.putShard(file, shardName(bytes), bytes, { fence: 0 });
  assert.is(await check(), true);
  await peer.damage(file, shardName(bytes));
  assert.is(await check(), false);
  await peer.stop();
  await rejects(check(), /Offline/);
});

test.run();
