import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import * as assert from 'uvu/assert';
import { suite, until } from '../../core/testing/suite.js';
import { StoredFile } from '../../crds/stored-file.js';
import { fails, json, sharedStore, succeeds } from './shared-store.js';

const test = suite('apply, wait and delete', { timeoutMs: 300_000 });
const shared = sharedStore(test, { peers: 2 });

const manifest = (name: string, spec: string) =>
  `apiVersion: ringvault.dev/v1alpha1\nkind: StoredFile\nmetadata: {name: ${name}}\nspec:\n  redundancy: {copies: 2}\n  ${spec}\n`;

test('applies a folder as Windows saves it, and what it exported', async ({ tempDir }) => {
  const store = await shared();
  const dir = tempDir();
  const windows = `\ufeff---\n${manifest('windows', 'source:\n    inline: |\n      żółć\n      two')}---\n`;
  writeFileSync(join(dir, 'a.YAML'), windows.replaceAll('\n', '\r\n'), 'utf16le');
  writeFileSync(join(dir, 'b.yml'), `${manifest('secret', 'source: {secret: {name: s, key: k}}')}`);
  const metadata = { name: 's', labels: { 'ringvault.dev/source': 'true' } };
  writeFileSync(
    join(dir, 'c.json'),
    JSON.stringify({ apiVersion: 'v1', kind: 'Secret', metadata, stringData: { k: 'hush' } }),
  );
  writeFileSync(join(dir, 'notes.txt'), 'not a manifest');

  assert.match(await succeeds(store, ['apply', '-f', dir]), /^(\S+ created\n){3}$/);
  await succeeds(store, ['wait']);
  assert.equal(
    [`${await store.get('windows')}`, `${await store.get('secret')}`],
    ['żółć\ntwo\n', 'hush'],
  );
  assert.match(await succeeds(store, ['apply', '-f', dir]), /^(\S+ unchanged\n){3}$/);
  const input = JSON.stringify({ kind: 'List', items: await json(store, ['ls']) });
  assert.match(await succeeds(store, ['apply', '-f', '-'], { input }), /^(\S+ unchanged\n){2}$/);

  assert.match(
    await succeeds(store, ['delete', '-f', dir, '--wait', '2m']),
    /^(\S+ deleted\n){3}$/,
  );
  await fails(store, ['delete', 'sf', 'windows'], 3, /does not exist/);
});

test('names a misspelt field with its file, and applies nothing', async ({ tempDir }) => {
  const store = await shared();
  const cwd = tempDir();
  writeFileSync(join(cwd, 'good.yaml'), manifest('good', 'source: {inline: a}'));
  writeFileSync(join(cwd, 'typo.yaml'), `${manifest('typo', 'keepVersion: 2')}specs: {}\n`);
  await fails(store, ['apply', '-f', '.'], 2, /typo\.yaml: .*"spec\.keepVersion".*"specs"/, {
    cwd,
  });
  assert.is(await store.resource(StoredFile, 'good'), undefined);
  await fails(store, ['apply', '-f', '-'], 2, /stdin: it is over 8.0 MiB/, {
    input: 'a'.repeat(9 << 20),
  });
});

test('wait says what it is waiting for, and a changed manifest makes a version', async () => {
  const store = await shared();
  const apply = (spec: string) =>
    succeeds(store, ['apply', '-f', '-'], { input: manifest('late', spec) });
  await apply('source: {configMap: {name: absent, key: k}}');
  await store.condition(StoredFile, 'late', 'Ready', 'SourceNotFound');
  await fails(store, ['wait', 'late', '--timeout', '0s'], 8, /SourceNotFound: .*"absent"/);
  assert.match(await apply('source: {inline: here}'), /configured/);
  await succeeds(store, ['wait', 'late']);
  assert.is(`${await store.get('late')}`, 'here');
  await apply('source: {inline: changed}');
  await until(
    'version 2 is there',
    async () => `${await store.get('late', { version: 2 })}` === 'changed',
  );
});

test.run();
