import * as assert from 'uvu/assert';
import { rejects } from '../../core/testing/suite.js';
import { digestOf, sha256 } from './testing/cli.js';
import { clusterSuite, converged, resource } from './testing/installation.js';
import { apply, kubectl, waitReady } from './testing/kubectl.js';

const NAMESPACE = 'admission';
const test = clusterSuite(NAMESPACE);

const DIRECTORY = { backend: { directory: {} } };
const tryOut = (object: object) => apply(object, ['--dry-run=server', '--output=json']);
const file = (spec: object, name = 'file') => resource('StoredFile', name, spec, NAMESPACE);
const peer = (spec: object, name = 'peer') => resource('StoragePeer', name, spec);
const policy = (spec: object, name = 'policy') => resource('AuditPolicy', name, spec);
const twins = (length: number) => ['a', 'b'].map((last) => last.padStart(length, 'x'));

test('the API server fills in the defaults', async () => {
  const { spec } = JSON.parse(await tryOut(file({ source: { inline: '' } })));
  assert.equal(spec.redundancy, { dataShards: 3, parityShards: 2 });
  assert.is(spec.auditPolicyName, 'default');
});

test('the API server refuses what cannot work, and says why', async () => {
  const refused: [object, RegExp][] = [
    [file({ source: {} }), /exactly one of inline/],
    [file({ source: { inline: 'a', http: { url: 'https://example.com' } } }), /exactly one/],
    [file({ source: { http: { url: 'ftp://example.com' } } }), /spec.source.http.url/],
    [file({ redundancy: { copies: 2, dataShards: 3, parityShards: 2 } }), /either copies/],
    [file({ redundancy: { dataShards: 3 } }), /both dataShards and parityShards/],
    [file({ keepVersion: 3 }), /unknown field.*keepVersion/],
    [peer({ backend: {} }), /exactly one of minio/],
    [peer({ backend: { minio: {}, directory: {} } }), /exactly one of minio/],
    [peer({ ...DIRECTORY, weight: 0 }), /spec.weight/],
    [policy({ schemes: ['Magic'] }), /supported values/],
    [policy({ period: 'daily' }), /spec.period/],
  ];
  for (const [object, message] of refused) await rejects(tryOut(object), message);
});

test('two files whose 253-character names differ in the last both work', async () => {
  await apply(twins(253).map((name) => file({ source: { inline: name } }, name)));
  await waitReady(`-n ${NAMESPACE} storedfiles --all`);
  for (const name of twins(253)) assert.is(await digestOf(`-n ${NAMESPACE} ${name}`), sha256(name));
});

test('such names for peers and policies are refused, with the limit', async () => {
  for (const name of twins(253)) {
    await rejects(tryOut(peer(DIRECTORY, name)), /at most 63 characters/);
    await rejects(tryOut(policy({}, name)), /at most 63 characters/);
  }
});

test('peers and policies with twin names at that limit all work', async () => {
  const names = twins(63);
  const auditors = { replicas: 1 };
  await apply(names.flatMap((name) => [peer(DIRECTORY, name), policy({ auditors }, name)]));
  await converged(8);
  await kubectl('delete storagepeers,auditpolicies --timeout=180s', ...names);
});

test.run();
