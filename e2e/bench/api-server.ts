// A real etcd and kube-apiserver on loopback, with Ringvault's CRDs and no nodes.
import { generateKeyPairSync, randomBytes } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { until } from '../../core/testing/suite.js';
import { ApiServer } from '../../crds/client/kube-server.js';
import { KubeClient } from '../../crds/client/kube.js';
import { INTERNAL_KINDS, PUBLIC_KINDS } from '../../crds/kinds.js';
import { toCrd } from '../../crds/schema/crd.js';
import { run } from '../tools/command.js';
import { freePort } from '../../core/http/free-port.js';
import { toolPath } from '../tools/tools.js';
import type { Bench } from './bench.js';

export interface ControlPlane {
  kubeconfig: string;
  client: KubeClient;
  pids: number[];
  metrics(): Promise<string>;
}

export async function startControlPlane(bench: Bench): Promise<ControlPlane> {
  const dir = bench.tempDir();
  const file = (name: string, content: string): string => {
    writeFileSync(join(dir, name), content);
    return join(dir, name);
  };
  const [etcdUrl, peerUrl] = [await freePort(), await freePort()].map(
    (port) => `http://127.0.0.1:${port}`,
  );
  const [port, token] = [await freePort(), randomBytes(16).toString('hex')];
  const { privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
  const key = file('tokens.key', privateKey.export({ type: 'sec1', format: 'pem' }).toString());

  const etcd = bench.daemon([
    await toolPath('etcd'),
    `--data-dir=${dir}/etcd`,
    `--listen-client-urls=${etcdUrl}`,
    `--advertise-client-urls=${etcdUrl}`,
    `--listen-peer-urls=${peerUrl}`,
  ]);
  const apiServer = bench.daemon([
    await toolPath('kube-apiserver'),
    `--etcd-servers=${etcdUrl}`,
    '--bind-address=127.0.0.1',
    '--advertise-address=127.0.0.1',
    '--endpoint-reconciler-type=none',
    `--secure-port=${port}`,
    `--cert-dir=${dir}`,
    `--token-auth-file=${file('tokens.csv', `${token},admin,admin,system:masters\n`)}`,
    '--authorization-mode=RBAC',
    '--service-cluster-ip-range=10.202.0.0/24',
    '--service-account-issuer=https://kubernetes.default.svc',
    `--service-account-key-file=${key}`,
    `--service-account-signing-key-file=${key}`,
  ]);

  const cluster = {
    server: `https://127.0.0.1:${port}`,
    'certificate-authority': join(dir, 'apiserver.crt'),
  };
  const config = {
    apiVersion: 'v1',
    kind: 'Config',
    clusters: [{ name: 'bench', cluster }],
    users: [{ name: 'admin', user: { token } }],
    contexts: [{ name: 'bench', context: { cluster: 'bench', user: 'admin' } }],
    'current-context': 'bench',
  };
  const kubeconfig = file('kubeconfig', JSON.stringify(config));
  const program = [await toolPath('kubectl'), `--kubeconfig=${kubeconfig}`, `--cache-dir=${dir}`];
  const kubectl = (args: string, input?: string) =>
    run([...program, ...args.split(' ')], { input });

  await until('the API server is ready', () => kubectl('get --raw /readyz'), 180_000);
  const items = [...PUBLIC_KINDS, ...INTERNAL_KINDS].map(toCrd);
  await kubectl('create --filename=-', JSON.stringify({ apiVersion: 'v1', kind: 'List', items }));
  await until('the CRDs are served', () => kubectl('wait crd --all --for=condition=Established'));
  const server = ApiServer.load({ kubeconfig });
  bench.defer(() => server.close());
  return {
    kubeconfig,
    client: new KubeClient(server),
    pids: [etcd.pid!, apiServer.pid!],
    metrics: () => kubectl('get --raw /metrics'),
  };
}
