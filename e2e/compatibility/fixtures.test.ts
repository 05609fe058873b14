// What a release stored, every later build must open. If this fails, mend the code, not the fixture.
import { cpSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import * as assert from 'uvu/assert';
import { suite, until } from '../../core/testing/suite.js';
import { startStore } from '../local/store.js';
import { CONTENTS, DELETED } from './contents.js';

const test = suite('stores written by earlier releases');
const FIXTURES = fileURLToPath(new URL('../fixtures', import.meta.url));

async function open(t, fixture, prepare = () => {}) {
  const dir = t.tempDir();
  cpSync(join(FIXTURES, fixture), dir, { recursive: true });
  prepare(dir);
  return startStore(t, { dir, peers: 5 });
}

async function readEverything(store) {
  for (const [name, versions] of Object.entries(CONTENTS)) {
    for (const [i, content] of versions.entries()) {
      assert.ok(
        (await store.get(name, { version: i + 1 })).equals(content),
        `${name}, version ${i + 1}`,
      );
    }
  }
}

for (const fixture of readdirSync(FIXTURES)) {
  test(`${fixture} opens as it is, passes its audits, and can be repaired`, async (t) => {
    const store = await open(t, fixture);
    const shards = () =>
      store
        .shards()
        .map(({ path }) => path)
        .sort();
    const before = shards();
    await readEverything(store);
    await store.settle();
    for (const how of ['--now', '--full']) {
      const { code, stdout, stderr } = await store.run(['audit', 'audited', how]);
      assert.is(code, 0, stdout + stderr);
    }
    assert.is(
      (await store.put('indexed', CONTENTS.indexed[0])).sentBytes,
      0,
      'the same bytes give the same shards',
    );

    store.wipePeer('peer-5');
    await until('peer-5 is refilled', () => before.every((path) => shards().includes(path)));
  });

  test(`${fixture} is recovered from its key and its peers alone`, async (t) => {
    const store = await open(t, fixture, (dir) => rmSync(join(dir, 'state'), { recursive: true }));
    assert.is((await store.run(['recover'])).code, 0);
    await readEverything(store);
    await store.call('POST', DELETED.name, 'undelete');
    assert.ok((await store.get(DELETED.name)).equals(DELETED.content));
  });
}

test.run();
