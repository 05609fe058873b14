import { randomBytes } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { delimiter } from 'node:path';
import * as assert from 'uvu/assert';
import { run } from '../tools/command.js';
import { TOOLS_DIR } from '../tools/tools.js';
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
import { apply, helm, KUBECONFIG, kubectl, list, waitReady } from './testing/kubectl.js';

const NAMESPACE = 'uninstall';
const test = clusterSuite(NAMESPACE);

let digest: string;
let kept: string[];

/** What must outlive an uninstall, each with the identity that a new one would not have. */
async function lasting(): Promise<string[]> {
  const objects = [
    ...(await list(`secrets,pvc -n ${SYSTEM} -l app.kubernetes.io/name=ringvault`)),
    ...(await list('storagepeers,auditpolicies,storedfiles,filerecords --all-namespaces')),
  ];
  return objects
    .filter(({ metadata }) => !metadata.deletionTimestamp)
    .map(({ kind, metadata }) => `${kind}/${metadata.name} ${metadata.uid}`);
}

test('deleting a namespace that holds files finishes, and drops their content', async () => {
  await createNamespace('doomed');
  await put('-n doomed file', randomBytes(1000));
  await deleteNamespace('doomed');
  await eventually('no record is left', async () => (await list('filerecords')).length === 0);
});

test('helm uninstall stops every pod, and deletes no volume, key or resource', async () => {
  digest = await put(`-n ${NAMESPACE} upload`, randomBytes(8 * 2 ** 20));
  await apply(resource('StoredFile', 'note', { source: { inline: 'note' } }, NAMESPACE));
  await waitReady(`storedfile -n ${NAMESPACE} note`);
  kept = await lasting();
  assert.match(kept.join(), 'Secret/ringvault-master-key');

  await helm(`uninstall ringvault --namespace=${SYSTEM} --wait --timeout=60s`);
  await eventually('no pod is left', async () => (await list(`pods -n ${SYSTEM}`)).length === 0);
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

test('the commands in the manual remove everything', async () => {
  const manual = await readFile('docs/install.md', 'utf8');
  const [, commands] = /## Removing everything[^]*?```sh\n([^]*?)```/.exec(manual)!;
  await run(['sh', '-e', '-c', commands!.replaceAll('ringvault-system', SYSTEM)], {
    env: { ...process.env, KUBECONFIG, PATH: TOOLS_DIR + delimiter + process.env.PATH },
  });
  const kinds = 'crds,clusterroles,clusterrolebindings,validatingadmissionpolicies,namespaces';
  assert.not.match(await kubectl(`get ${kinds} --output=name`), 'ringvault');
});

test.run();
