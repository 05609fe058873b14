import { createHash } from 'node:crypto';
import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import * as assert from 'uvu/assert';
import { seededBytes } from '../../core/content/testing/bytes.js';
import { suite } from '../../core/testing/suite.js';
import { COMMAND } from '../local/store.js';
import { run } from '../tools/command.js';

const test = suite('the demo', { timeoutMs: 400_000 });

test('tells the whole story of a given file, and leaves nothing behind', async ({ tempDir }) => {
  const [path, TMPDIR] = [join(tempDir(), 'my file'), tempDir()];
  const bytes = seededBytes(3_000_000);
  writeFileSync(path, bytes);
  const story = await run([process.execPath, COMMAND, 'demo', path], {
    env: { ...process.env, TMPDIR },
  });
  const [, peer] = /on the disk of (\S+)/.exec(story)!;
  assert.match(story, RegExp(`Failed. ${peer} [^]*in ${peer} fell[^]*Repair[^]*Grow[^]*Kill`));
  assert.match(story, createHash('sha256').update(bytes).digest('hex'));
  assert.equal(readdirSync(TMPDIR), []);
});

test.run();
