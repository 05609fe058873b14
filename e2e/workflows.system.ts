import { readdirSync } from 'node:fs';
import * as assert from 'uvu/assert';
import { suite } from '../core/testing/suite.js';
import { run } from './tools/command.js';
import { toolPath } from './tools/tools.js';

const test = suite('GitHub workflows', { timeoutMs: 500_000 });

test('actionlint finds nothing wrong', async () => {
  const files = readdirSync('.github/workflows').map((name) => `.github/workflows/${name}`);
  assert.ok(files.length > 0);
  assert.is(await run([await toolPath('actionlint'), ...files]), '');
});

test.run();
