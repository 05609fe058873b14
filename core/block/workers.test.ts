import * as assert from 'uvu/assert';
import { shardName } from '../shard/merkle.js';
import { rejects, suite } from '../testing/suite.js';
import { slotAddress } from './arena.js';
import { mainKernel } from './kernel.js';
import { run } from './workers.js';

const test = suite('block workers');

test('a worker that dies fails its job, and is replaced', async () => {
  const shard = { address: slotAddress(0), shardSize: 2 ** 20 };
  await rejects(run('seal', shard as never), /block worker stopped/);
  const bytes = mainKernel().view(shard.address, shard.shardSize).fill('shared');
  assert.is(await run('name', shard), shardName(bytes));
});

test.run();
