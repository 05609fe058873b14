import * as assert from 'uvu/assert';
import { filePath, GatewayClient } from '../../cli/connect/gateway-client.js';
import { latestVersion } from '../../core/file/head.js';
import { createRegistry } from '../../core/http/health.js';
import { serve } from '../../core/http/serve.js';
import { RingvaultError } from '../../core/errors.js';
import { createLogger } from '../../core/log.js';
import { rejects, suite } from '../../core/testing/suite.js';
import { FileRecord } from '../../crds/internal/file-record.js';
import { parseSettings } from '../../crds/settings.js';
import { startGateway } from '../../operator/gateway/start.js';
import { startStore } from './store.js';

const test = suite('an undelete that is disturbed');

/** Undeletes through a second gateway, whose calls for resources can be intercepted. */
async function undeleteWith({ defer }, store, interceptors) {
  const gateway = await startGateway({
    client: { ...store.resources, ...interceptors },
    settings: parseSettings({}),
    keyStore: store.connection.keys,
    authorize: async () => {},
    namespace: 'default',
    registry: createRegistry('gateway'),
    log: createLogger('gateway', 'warn'),
  });
  defer(gateway.close);
  const { url, close } = await serve(gateway.handler, {});
  defer(close);
  const client = new GatewayClient(async () => ({ url, headers: {} }));
  return client.json('POST', filePath('default', 'file', 'undelete'));
}

test('never leaves live content without a StoredFile', async (t) => {
  const store = await startStore(t, { peers: 2 });
  const live = async () => latestVersion((await store.record('file')).spec.head);
  await store.put('file', 'old', { copies: 2 });
  await store.remove('file');

  const create = () => Promise.reject(new RingvaultError('Unavailable', 'no API server'));
  await rejects(undeleteWith(t, store, { create }), /no API server/);
  assert.not.ok(await live(), 'after it failed half-way');

  await store.put('file', 'new', { copies: 2 });
  let deletion;
  async function replace(kind, object) {
    const isRestoring = kind === FileRecord && !object.spec.head.versions.some((v) => v.deleted);
    if (isRestoring) await (deletion ??= store.remove('file'));
    return store.resources.replace(kind, object);
  }
  await rejects(undeleteWith(t, store, { replace }), /SessionLost/);
  assert.not.ok(await live(), 'after a deletion overtook it');

  await store.call('POST', 'file', 'undelete');
  assert.is(`${await store.get('file')}`, 'new');
});

test.run();
