import { randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { load } from 'js-yaml';
import { render } from '../../../charts/testing/render.js';
import { createLogger } from '../../../core/log.js';
import { ConfigMap } from '../../../crds/built-in.js';
import { ApiServer } from '../../../crds/client/kube-server.js';
import { KubeClient } from '../../../crds/client/kube.js';
import { parseConfig } from '../config.js';
import { Installation } from '../installation.js';
import { CONFIG_MAP } from '../names.js';

const Namespace = { apiVersion: 'v1', kind: 'Namespace', plural: 'namespaces', namespaced: false };
const WRITES = ['create', 'replace', 'patch', 'apply', 'delete'];

const log = createLogger('test', 'silent');

/** A new `restricted` namespace on the test cluster, and a client that lists its writes in `writes`. */
export async function testNamespace({ defer }) {
  const kubeconfig = process.env.RINGVAULT_TEST_KUBECONFIG;
  if (!kubeconfig) throw new Error('run this with npm run test:cluster');
  const server = ApiServer.load({ kubeconfig });
  const client = new KubeClient(server);
  const namespace = `ringvault-test-${randomBytes(4).toString('hex')}`;
  const labels = { 'pod-security.kubernetes.io/enforce': 'restricted' };
  await client.create(Namespace, { metadata: { name: namespace, labels } });
  defer(() => client.delete(Namespace, { name: namespace }).finally(() => server.close()));

  const writes = [];
  for (const verb of WRITES) {
    const write = client[verb].bind(client);
    client[verb] = (kind, ...rest) => (writes.push(`${verb} ${kind.kind}`), write(kind, ...rest));
  }
  return { server, client, namespace, writes };
}

/** The same with the chart's ConfigMap. `open` stands for an operator that starts with more settings. */
export async function testInstallation(context) {
  const { client, namespace, writes } = await testNamespace(context);
  await client.create(ConfigMap, { metadata: { namespace, name: CONFIG_MAP } });
  const stop = new AbortController();
  context.defer(() => stop.abort());
  const base = await chartImages();
  const open = (more = {}) =>
    Installation.open(
      { client, namespace, log, config: parseConfig({ ...base, ...more }) },
      stop.signal,
    );
  return { client, namespace, writes, base, open };
}

/** The images that the chart would run on the test cluster. */
async function chartImages() {
  const file = process.env.RINGVAULT_TEST_VALUES;
  const { one } = await render(file ? load(readFileSync(file, 'utf8')) : {});
  const config = JSON.parse(one('ConfigMap', CONFIG_MAP).data['config.json']);
  const resources = { requests: { cpu: '0.01' } };
  const pod = ({ image, imagePullPolicy }) => ({ image, imagePullPolicy, resources });
  return { peer: pod(config.peer), auditor: pod(config.auditor), minio: config.minio };
}
