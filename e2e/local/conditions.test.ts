import { createHash } from 'node:crypto';
import * as assert from 'uvu/assert';
import { serve } from '../../core/http/serve.js';
import { rejects, suite } from '../../core/testing/suite.js';
import { AuditPolicy } from '../../crds/audit-policy.js';
import { StoredFile } from '../../crds/stored-file.js';
import { startStore } from './store.js';

const test = suite('manifests that cannot work');

test('each says why, and recovers by itself once the cause is gone', async (t) => {
  const pages = { '/wrong': 'not this' };
  const server = await serve(({ url }, response) =>
    response.writeHead(pages[url] ? 200 : 404).end(pages[url]),
  );
  t.defer(() => server.close());
  const store = await startStore(t, {
    peers: 2,
    settings: { 'sources.allowedNetworks': '127.0.0.1/32' },
  });
  const sha256 = createHash('sha256').update('content').digest('hex');
  const working = { source: { inline: 'content' }, redundancy: { copies: 2 } };
  const cases = {
    wide: [{ redundancy: { copies: 3 } }, 'TooFewPeers', /needs 3 peers, and the ring has 2/],
    unaudited: [{ auditPolicyName: 'strict' }, 'PolicyNotFound', /no AuditPolicy "strict"/],
    wrong: [
      { source: { http: { url: `${server.url}/wrong`, sha256 } } },
      'ChecksumMismatch',
      sha256,
    ],
    missing: [{ source: { http: { url: `${server.url}/missing` } } }, 'Source.*', /404/],
  };
  for (const [name, [spec, reason, message]] of Object.entries(cases)) {
    await store.apply(StoredFile, name, { ...working, ...spec });
    assert.match((await store.condition(StoredFile, name, 'Ready', reason)).message, message);
    await rejects(store.get(name), /NotFound/);
  }

  await store.addPeer('peer-3');
  await store.apply(AuditPolicy, 'strict', {});
  Object.assign(pages, { '/wrong': 'content', '/missing': 'content' });
  await store.settle();
  for (const name of Object.keys(cases)) assert.is(`${await store.get(name)}`, 'content');
  assert.is(store.shards().length, 3 + 3 * 2, 'the content that did not match is collected');

  await store.patch(StoredFile, 'wide', {
    spec: { redundancy: { copies: null, dataShards: 2, parityShards: 1 } },
  });
  await store.settle();
  const { status } = await store.resource(StoredFile, 'wide');
  assert.equal(
    [
      status.redundancy,
      status.version,
      new Set(store.shards(status.id).map(({ name }) => name)).size > 1,
    ],
    ['2+1', 1, true],
  );

  await store.patch(StoredFile, 'wide', { spec: { deletionPolicy: 'Retain' } });
  await store.remove('wide');
  assert.match((await store.run(['ls', '--deleted'])).stdout, /wide .* retained/);
  await store.apply(StoredFile, 'wide', { redundancy: { copies: 2 } });
  await store.ready('wide');
  assert.is(`${await store.get('wide')}`, 'content', 'retained content is adopted');
});

test.run();
