import { appendFileSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import * as assert from 'uvu/assert';
import { collect, seededBytes } from '../../core/content/testing/bytes.js';
import { rejects, suite } from '../../core/testing/suite.js';
import { withInput } from './input.js';

const test = suite('the input of a write');
const BYTES = seededBytes(3_500_000);

test('a file is read from any offset', async ({ tempDir }) => {
  const path = join(tempDir(), 'file');
  writeFileSync(path, BYTES);
  for (const start of [0, 1, 1 << 20, BYTES.length]) {
    const read = await withInput(path, (input) => collect(input.read(start)));
    assert.ok(read.equals(BYTES.subarray(start)), `${start}`);
  }
});

test('the last chunk is withheld from a file that changed', async ({ tempDir }) => {
  const path = join(tempDir(), 'file');
  for (const change of [() => appendFileSync(path, 'more'), () => truncateSync(path, 10)]) {
    writeFileSync(path, BYTES);
    let size = 0;
    const reading = withInput(path, async (input) => {
      for await (const chunk of input.read()) {
        if (!size) change();
        size += chunk.length;
      }
    });
    await rejects(reading, /changed while it was being read/);
    assert.ok(size < BYTES.length);
  }
});

test.run();
