// Runs the examples' own shell scripts with the real curl. A local store stands in for the cluster.
import { copyFileSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { rootCertificates } from 'node:tls';
import { loadAll } from 'js-yaml';
import * as assert from 'uvu/assert';
import { seededBytes } from '../../core/content/testing/bytes.js';
import { rejects, suite } from '../../core/testing/suite.js';
import { startStore } from '../local/store.js';
import { run } from '../tools/command.js';
import { succeeds } from './shared-store.js';

const test = suite('the examples', { timeoutMs: 400_000 });
const objectIn = (path: string, kind: string) =>
  loadAll(readFileSync(path, 'utf8')).find((o) => o.kind === kind);

test('the CronJob stores a dump, and the init container restores a file', async (t) => {
  const store = await startStore(t, { peers: 5 });
  const [access, data] = [t.tempDir(), t.tempDir()];
  copyFileSync(join(store.dir, 'token'), join(access, 'token'));
  writeFileSync(join(access, 'gateway.crt'), rootCertificates[0]);
  const env = { PATH: process.env.PATH, GATEWAY: store.url, NAMESPACE: 'default', ACCESS: access };

  const pod = objectIn('examples/restore/init-container.yaml', 'Pod').spec;
  const restore = () =>
    run(pod.initContainers[0].command, { env: { ...env, DEST: join(data, 'welcome') } });
  await rejects(restore(), /404/);
  assert.equal(readdirSync(data), []);
  await succeeds(store, ['apply', '-f', 'examples/welcome.yaml']);
  await store.ready('welcome');
  await restore();
  assert.match(readFileSync(join(data, 'welcome'), 'utf8'), /^This text is encrypted/);

  const input = JSON.stringify(objectIn('examples/postgres/cronjob.yaml', 'StoredFile'));
  await succeeds(store, ['apply', '-f', '-'], { input });
  const job = objectIn('examples/postgres/cronjob.yaml', 'CronJob').spec.jobTemplate.spec.template
    .spec;
  const dump = seededBytes(2_000_000);
  writeFileSync(join(data, 'dump'), dump);
  await run(job.containers[0].command, { env: { ...env, DUMP: join(data, 'dump') } });
  assert.ok(dump.equals(await store.get('orders-dump')));

  await succeeds(store, ['apply', '--dry-run', '-f', 'examples/sources', '-f', 'examples/peers']);
});

test.run();
