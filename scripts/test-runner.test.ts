import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import * as assert from 'uvu/assert';
import { suite } from '../core/testing/suite.js';
import { runTests } from './test-runner.js';

const test = suite('the test runner');
const UVU = JSON.stringify(new URL('../node_modules/uvu/dist/index.mjs', import.meta.url).href);
const PASSING = 'test("a", () => {});';

function run({ tempDir }, body, options) {
  const file = join(tempDir(), 'case.test.mjs');
  writeFileSync(file, `import { test } from ${UVU};\n${body}`);
  return runTests([file], { print: () => {}, ...options });
}

test('passes a file whose tests all pass', async (t) => {
  assert.is(await run(t, `${PASSING} test.run();`), true);
});

test('fails where uvu alone would exit 0, or hang', async (t) => {
  const cases = [
    PASSING,
    `test.before(() => { throw new Error(); }); ${PASSING} test.run();`,
    `${PASSING} test("b", () => { throw "text"; }); test.run();`,
    `${PASSING} test.${'only'}("b", () => {}); test.run();`,
  ];
  for (const body of cases) assert.is(await run(t, body), false, body);
  const endless = 'test("a", () => new Promise(() => setInterval(() => {}, 1000))); test.run();';
  assert.is(await run(t, endless, { timeoutMs: 1000 }), false);
  assert.is(await runTests([], { print: () => {} }), false);
});

test.run();
