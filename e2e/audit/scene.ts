// What the audit tests add to a local store: auditors and peers that they can interfere with.
import { readFileSync } from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { Registry } from 'prom-client';
import * as assert from 'uvu/assert';
import { startAuditor } from '../../auditor-image/auditor.js';
import { createAuditMetrics } from '../../auditor-image/metrics.js';
import { auditFile } from '../../cli/audit/audit-file.js';
import { Ownership } from '../../core/audit/ownership.js';
import { serve } from '../../core/http/serve.js';
import { MasterKey } from '../../core/keys/master-key.js';
import { createLogger } from '../../core/log.js';
import { until } from '../../core/testing/suite.js';
import { AuditPolicy } from '../../crds/audit-policy.js';
import { Lease } from '../../crds/built-in.js';
import { readHistory } from '../../crds/internal/audit-log.js';
import { FileRecord } from '../../crds/internal/file-record.js';
import { StoragePeer } from '../../crds/storage-peer.js';
import { startTestPeer } from '../../peer-image/testing/peers.js';

export const NAMES = ['a', 'b', 'c'];
const WRITES = ['create', 'replace', 'replaceStatus', 'patch', 'apply', 'delete'];

export const keyOf = (store) =>
  MasterKey.parse(readFileSync(join(store.dir, 'master.key'), 'utf8'));
export const setPolicy = (store, spec) => store.patch(AuditPolicy, 'default', { spec });
export const audit = (store, name, options) => auditFile(store.connection, name, options);
export const trustOf = async (store, peer) =>
  (await store.resource(StoragePeer, peer)).status.trust;

export async function statements(resources, type) {
  const history = await readHistory(resources);
  return history.map(({ statement }) => statement).filter((each) => each.type === type);
}

/** The values of a metric's series that have these labels. */
export function series(page, name, labels = {}) {
  return page
    .split('\n')
    .filter((line) => line.startsWith(`ringvault_${name}{`))
    .filter((line) => Object.entries(labels).every(([k, v]) => line.includes(`${k}="${v}"`)))
    .map((line) => Number(line.split(' ').at(-1)));
}

export const sum = (values) => values.reduce((total, value) => total + value, 0);

export async function stopOwnAuditors(store) {
  await setPolicy(store, { auditors: { replicas: 0 } });
  await until('its auditors are gone', async () => {
    const leases = await store.resources.list(Lease);
    return !leases.some(({ metadata }) => metadata.name.startsWith('auditor.'));
  });
}

/**
 * An auditor in this process. `onWrite` sees each write just after it has been made. From `kill` on,
 * nothing of it reaches the store, so that its Lease and its half-done work stay as in a crash.
 */
export async function addAuditor({ defer }, store, identity, { onWrite, ...options } = {}) {
  const registry = new Registry();
  let isDead = false;
  const client = new Proxy(store.resources, {
    get: (resources, method) =>
      method === 'watch'
        ? resources.watch.bind(resources)
        : async (kind, ...rest) => {
            if (isDead) throw new Error('killed');
            const result = await resources[method](kind, ...rest);
            if (WRITES.includes(method)) onWrite?.(kind, result);
            if (isDead) throw new Error('killed');
            return result;
          },
  });
  const auditor = await startAuditor({
    ...{ client, identity, policyName: 'default', namespace: 'default', ...options },
    credentials: keyOf(store).auditor,
    metrics: createAuditMetrics(registry),
    log: createLogger(identity, 'silent'),
  });
  defer(auditor.close);
  const kill = () => ((isDead = true), auditor.close());
  return { ...auditor, identity, kill, metrics: () => registry.metrics() };
}

/** Three auditors that agree on the ring. */
export async function startRing(t, store, optionsOf = () => ({})) {
  const auditors = [];
  for (const name of NAMES) auditors.push(await addAuditor(t, store, name, optionsOf(name)));
  const owners = new Ownership(NAMES);
  await until('each auditor knows the others, and its share', async () => {
    const ids = (await store.resources.list(FileRecord)).map(({ metadata }) => metadata.name);
    for (const { identity, members, metrics } of auditors) {
      // A share alone does not show it: a smaller ring can give an auditor as many files.
      assert.equal([...members()].sort(), NAMES);
      const share = ids.filter((id) => owners.ownerOf(id) === identity).length;
      assert.equal(series(await metrics(), 'audit_files'), [share]);
    }
    return true;
  });
  return { auditors, owners };
}

/** A real agent, behind a proxy that awaits `peer.before(pathAndBody)` ahead of each call. */
export async function addMeddledPeer(t, store, name) {
  const key = keyOf(store);
  const agent = await startTestPeer(t, name, { owner: key.signer, auditor: key.auditor.signer });
  const peer = { before: undefined };
  const proxy = await serve(
    async (call, response) => {
      const { method, headers, url } = call;
      const drop = () => void response.destroy();
      const body = await buffer(call).catch(drop);
      await peer.before?.(url + body);
      if (response.destroyed) return;
      request(agent.url + url, { method, headers }, (reply) => {
        reply.on('error', drop).pipe(response.writeHead(reply.statusCode, reply.headers));
      })
        .on('error', drop)
        .end(body);
    },
    { graceMs: 0 },
  );
  t.defer(proxy.close);
  await store.apply(StoragePeer, name, { backend: { remote: { url: proxy.url } } });
  await store.settle();
  return peer;
}
