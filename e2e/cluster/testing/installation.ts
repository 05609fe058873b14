// The test files share one installation. Each makes it if need be, and leaves it as it found it.
import { setTimeout as sleep } from 'node:timers/promises';
import * as assert from 'uvu/assert';
import { suite, until } from '../../../core/testing/suite.js';
import { ringvault } from './cli.js';
import { apply, get, helm, kubectl, list, waitReady } from './kubectl.js';
import { SYSTEM } from './system-namespace.js';

export { SYSTEM };

const VALUES = {
  // Room for every pod on one small node.
  peers: { size: '1Gi', pod: { resources: { requests: { cpu: '10m' } } } },
  minio: { resources: { requests: { cpu: '10m' } } },
  gateway: { pod: { resources: { limits: { memory: '512Mi' } } } },
  rbac: { cliUsers: [{ kind: 'Group', name: 'system:authenticated' }] },
  settings: {
    peers: { probeInterval: '2s' },
    writes: { sessionTimeout: '15s' },
    collection: { keepDeleted: '0s' },
    // The tests' own web server is a Service.
    sources: { allowedNetworks: ['10.0.0.0/8'] },
  },
};

/** A suite whose tests start on a converged installation, and have `namespace` for their files. */
export function clusterSuite(namespace: string) {
  const inner = suite(namespace, { timeoutMs: 400_000 });
  let prepared = false;
  // A test and not a hook, since uvu hides the error of a hook.
  inner('Ringvault is installed', async () => {
    if (!(await helm(`list --namespace=${SYSTEM} --short --deployed`))) await install();
    await createNamespace(namespace);
    await converged();
    prepared = true;
  });
  // Helm refuses to take over another installation, so this also keeps the tests away from one.
  const test = (title: string, body: (context) => unknown) =>
    inner(title, (context) => {
      assert.ok(prepared, 'Ringvault is not installed');
      // Shown if the file fails, to be read beside the pods' logs.
      console.log(new Date().toISOString(), title);
      return body(context);
    });
  const run = () => {
    test('deleting the namespace finishes', () => deleteNamespace(namespace));
    inner.run();
  };
  return Object.assign(test, { run });
}

export async function install(...flags: string[]): Promise<void> {
  await createNamespace(SYSTEM);
  const { RINGVAULT_TEST_VALUES: file } = process.env;
  const command = [
    `upgrade --install ringvault charts/ringvault --namespace=${SYSTEM} --wait --timeout=300s`,
    ...['--values=-', ...(file ? [`--values=${file}`] : []), ...flags],
  ];
  await helm(command.join(' '), VALUES);
}

/** Waits until there are that many peers, all is Ready, and nothing is left to move or drop. */
export async function converged(peers = 6): Promise<void> {
  const counted = async () => (await list('storagepeers')).length === peers;
  await eventually(`there are ${peers} peers`, counted);
  await waitReady('storagepeers,auditpolicies --all');
  await ringvault('wait --timeout 180s');
}

/** As `until`, but patient, and slow enough for checks that start a process. */
export function eventually<T>(what: string, check: () => Promise<T>): Promise<T> {
  const paced = async () => {
    let result: T | undefined;
    try {
      return (result = await check());
    } finally {
      if (!result) await sleep(700);
    }
  };
  return until(what, paced, 180_000);
}

export async function createNamespace(name: string): Promise<void> {
  const labels = { 'pod-security.kubernetes.io/enforce': 'restricted' };
  await apply({ apiVersion: 'v1', kind: 'Namespace', metadata: { name, labels } });
}

export async function deleteNamespace(name: string): Promise<void> {
  await kubectl(`delete namespace ${name} --ignore-not-found --timeout=180s`);
}

/** The pods of a component that are not on their way out. */
export async function podsOf(component: string) {
  const pods = await list(`pods -n ${SYSTEM} -l app.kubernetes.io/component=${component}`);
  return pods.filter((pod) => !pod.metadata.deletionTimestamp);
}

export function scrape(pod): Promise<string> {
  const { namespace, name } = pod.metadata;
  return kubectl(`get --raw /api/v1/namespaces/${namespace}/pods/${name}:9090/proxy/metrics`);
}

export function resource(kind: string, name: string, spec: object, namespace?: string): object {
  return { apiVersion: 'ringvault.dev/v1alpha1', kind, metadata: { name, namespace }, spec };
}

/** The name of the controllers' pod that leads. */
export async function leader(): Promise<string> {
  return (await get(`lease -n ${SYSTEM} ringvault-controllers`)).spec.holderIdentity;
}
