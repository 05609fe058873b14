// usage: node --import tsx e2e/compatibility/write-fixture.ts e2e/fixtures/format-N
// Run it once for each new format version, and never again for one that was released.
import { existsSync, readdirSync, rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { AuditPolicy } from '../../crds/audit-policy.js';
import { StoredFile } from '../../crds/stored-file.js';
import { startStore } from '../local/store.js';
import { CONTENTS, DELETED } from './contents.js';

const dir = resolve(process.argv[2]);
if (existsSync(dir)) throw new Error(`${dir} exists already`);
const settings = { 'collection.keepDeleted': '999999d' };
const store = await startStore({ defer: () => {} }, { dir, peers: 5, settings });

await store.apply(AuditPolicy, 'thorough', {
  schemes: ['Merkle', 'HashChallenge', 'ParityToken', 'BLS'],
  parityToken: { blinding: true },
});
await store.put('empty', CONTENTS.empty[0]);
await store.put('copied', CONTENTS.copied[0], { copies: 2, fileName: 'brev från 2026.txt' });
await store.edit('copied', { at: 100 }, 'edited');
await store.put(DELETED.name, DELETED.content);
await store.remove(DELETED.name);
await store.run(['key', 'rotate']);
await store.put('audited', CONTENTS.audited[0], { policy: 'thorough' });
await store.apply(StoredFile, 'inline', { source: { inline: `${CONTENTS.inline[0]}` } });
// Where blocks are cut depends on the file's key, so keys are tried until one cuts this small file.
await store.put('indexed', CONTENTS.indexed[0], { redundancy: '4+1' });
while (!(await store.record('indexed')).spec.head.versions[0].root.height) {
  await store.run(['key', 'reencrypt', 'indexed']);
}
await store.settle();
await store.stop();

const spare = readdirSync(join(dir, 'peers')).map((peer) => join('peers', peer, 'reserve'));
for (const path of ['run', 'token', 'endpoint.json', ...spare])
  rmSync(join(dir, path), { recursive: true });
