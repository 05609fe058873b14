import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import * as assert from 'uvu/assert';
import { digestOf, put, ringvault, sha256 } from './testing/cli.js';
import {
  clusterSuite,
  converged,
  createNamespace,
  deleteNamespace,
  eventually,
  install,
  resource,
  SYSTEM,
} from './testing/installation.js';
import { apply, helm, kubectl, list, patch, waitReady } from './testing/kubectl.js';
import { fromManual } from './testing/manual.js';

const NAMESPACE = 'uninstall';
const test = clusterSuite(NAMESPACE);

let digest: string;
let kept: string[];

/** What must outlive an uninstall, each with the identity that a new one would not have. */
async function lasting(): Promise<string[]> {
  const objects = [
    ...(await list(`secrets,pvc -n ${SYSTEM} -l owner!=helm`)),
    ...(await list('storagepeers,auditpolicies,storedfiles,filerecords --all-namespaces')),
  ];
  return objects
    .filter(({ metadata }) => !metadata.deletionTimestamp)
    .map(({ kind, metadata }) => `${kind}/${metadata.name} ${metadata.uid}`);
}

async function uninstall(): Promise<void> {
  await helm(`uninstall ringvault --namespace=${SYSTEM} --wait --timeout=60s`);
  await eventually('no pod is left', async () => (await list(`pods -n ${SYSTEM}`)).length === 0);
}

test('deleting a namespace that holds files finishes, and drops their content', async () => {
  await createNamespace('doomed');
  await put('-n doomed file', randomBytes(1000));
  await deleteNamespace('doomed');
  await eventually('its record is gone', async () =>
    (await list('filerecords')).every(({ spec }) => spec.head.namespace !== 'doomed'),
  );
});

test('helm uninstall stops every pod, and deletes no volume, key or resource', async () => {
  digest = await put(`-n ${NAMESPACE} upload`, randomBytes(8 * 2 ** 20));
  await apply(resource('StoredFile', 'note', { source: { inline: 'note' } }, NAMESPACE));
  await waitReady(`storedfile -n ${NAMESPACE} note`);
  kept = await lasting();
  assert.match(kept.join(), 'Secret/ringvault-master-key');

  await uninstall();
  assert.equal(await lasting(), kept);
});

test('installing again brings every file back', async () => {
  await install();
  await eventually('the upload is read', async () => digestOf(`-n ${NAMESPACE} upload`));
  await converged();
  assert.is(await digestOf(`-n ${NAMESPACE} upload`), digest);
  assert.is(await digestOf(`-n ${NAMESPACE} note`), sha256('note'));
  await ringvault(`audit -n ${NAMESPACE} upload --now --full`);
  assert.equal(await lasting(), kept);
});

test('the exported key and the volumes alone bring every file back', async ({ tempDir }) => {
  const dir = tempDir();
  await ringvault(`key export --file ${join(dir, 'master.key')}`);
  await uninstall();
  for (const { kind, metadata } of await list(
    `storedfiles,storagepeers,auditpolicies -n ${NAMESPACE}`,
  )) {
    await patch(`${kind} ${metadata.name} -n ${NAMESPACE}`, { metadata: { finalizers: null } });
  }
  await kubectl('delete crds -l app.kubernetes.io/name=ringvault');
  await kubectl(`delete secrets,configmaps,leases --all -n ${SYSTEM}`);

  await fromManual('security', 'kubectl create secret', dir);
  await install();
  await waitReady('storagepeers --all');
  await ringvault('recover');
  await converged();
  assert.is(await digestOf(`-n ${NAMESPACE} upload`), digest);
  assert.is(await digestOf(`-n ${NAMESPACE} note`), sha256('note'));
});

test('the commands in the manual remove everything', async () => {
  await fromManual('install', 'helm uninstall ringvault --namespace ringvault-system --ignore');
  const kinds = 'crds,clusterroles,clusterrolebindings,validatingadmissionpolicies,namespaces';
  assert.not.match(await kubectl(`get ${kinds} --output=name`), 'ringvault');
});

test.run();
