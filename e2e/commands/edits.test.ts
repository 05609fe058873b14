import fc from 'fast-check';
import * as assert from 'uvu/assert';
import { seededBytes } from '../../core/content/testing/bytes.js';
import { suite } from '../../core/testing/suite.js';
import { startStore } from '../local/store.js';
import { succeeds } from './shared-store.js';

const test = suite('random edits', { timeoutMs: 500_000 });
const MiB = 1 << 20;
const share = fc.oneof(fc.constantFrom(0, 1000), fc.integer({ min: 1, max: 999 }));
const length = fc.constantFrom(0, 1, 1024, 5 * MiB);
const edits = fc.array(fc.record({ where: share, remove: length, insert: length }), {
  minLength: 4,
  maxLength: 4,
});

test('agree with a plain buffer, and pass an audit after each', async (t) => {
  const store = await startStore(t, { peers: 3 });
  let files = 0;
  const property = fc.asyncProperty(edits, async (steps) => {
    const name = `file-${++files}`;
    let model = seededBytes(files % 2 ? 12 * MiB : 100, files);
    await store.put(name, model, { redundancy: '2+1' });
    for (const [i, step] of steps.entries()) {
      const at = Math.floor((model.length * step.where) / 1000);
      const remove = Math.min(step.remove, model.length - at);
      const input = seededBytes(step.insert, `${files}/${i}`);
      await succeeds(store, ['edit', name, `--at=${at}`, `--remove=${remove}`, '--insert=-'], {
        input,
      });
      model = Buffer.concat([model.subarray(0, at), input, model.subarray(at + remove)]);
      assert.ok(model.equals(await store.get(name)));
      await succeeds(store, ['audit', name, '--full']);
    }
  });
  await fc.assert(property, {
    seed: 7,
    numRuns: Number(process.env.RINGVAULT_TEST_RUNS ?? 2),
    endOnFailure: true,
  });
});

test.run();
