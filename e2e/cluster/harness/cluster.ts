// A real one-node Kubernetes cluster that needs no container engine and pulls no image.
import type { ChildProcess } from 'node:child_process';
import { writeFile } from 'node:fs/promises';
import { delimiter } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { until } from '../../../core/testing/suite.js';
import { toolPath, TOOLS_DIR, type Tool } from '../../tools/tools.js';
import { COMPONENTS, type Component } from './components.js';
import * as configuration from './configuration.js';
import { loadProductImages, loadSupportImages, TEST_VALUES } from './images.js';
import { Sandbox } from './sandbox.js';

const { CLUSTER_DIR, file, NODE_ADDRESS, SERVICE_RANGE } = configuration;
const CLIENTS: Tool[] = ['containerd-shim-runc-v2', 'ctr', 'helm', 'kubectl'];
const API_OUTAGE_MS = 3000;

/** Runs its arguments on the cluster's network, with its tools and the tests' settings. */
export const ENTER = file('enter');
/** Runs its arguments as a process of the node. */
const ON_NODE = file('on-node');

// The kubelet insists on these values, so it is shown files that hold them.
const KERNEL_SETTINGS = {
  'vm/overcommit_memory': 1,
  'vm/panic_on_oom': 0,
  'kernel/panic': 10,
  'kernel/panic_on_oops': 1,
  'kernel/keys/root_maxkeys': 1_000_000,
  'kernel/keys/root_maxbytes': 25_000_000,
};

/** The cluster lasts until this process exits. SIGUSR2 restarts its API server. */
export async function startCluster(): Promise<void> {
  for (const tool of [...CLIENTS, ...Object.keys(COMPONENTS)]) await toolPath(tool as Tool);
  const sandbox = await Sandbox.open(CLUSTER_DIR, {
    PATH: [TOOLS_DIR, process.env.PATH, '/usr/sbin', '/sbin'].join(delimiter),
    KUBECONFIG: file('kubeconfig'),
    HOME: CLUSTER_DIR,
  });
  const start = (name: Component): ChildProcess => sandbox.start([name, ...COMPONENTS[name]]);
  const succeeds = (command: string): Promise<unknown> =>
    until(
      `\`${command}\` succeeds`,
      () => sandbox.run(command.split(' ')).then(() => true),
      180_000,
    );

  await configuration.writeConfiguration();
  await writeEntrances(sandbox);
  await prepareNode(sandbox);

  start('etcd');
  start('containerd');
  let apiServer = start('kube-apiserver');
  process.on('SIGUSR2', async () => {
    apiServer.kill('SIGKILL');
    await sleep(API_OUTAGE_MS);
    apiServer = start('kube-apiserver');
  });
  await succeeds('ctr version');
  await loadSupportImages(ON_NODE);
  await succeeds('kubectl get --raw /readyz');

  const items = await configuration.makeVolumes();
  const volumes = JSON.stringify({ apiVersion: 'v1', kind: 'List', items });
  await sandbox.run(['kubectl', 'create', '--validate=false', '--filename=-'], volumes);
  start('kube-controller-manager');
  start('kube-scheduler');
  start('kubelet');
  start('kube-proxy');
  start('coredns');
  await succeeds('kubectl wait --for=condition=Ready node/node');
  await succeeds('kubectl get serviceaccount default');
}

/** Builds Ringvault's images from dist/ and gives them to the running cluster. */
export function loadImages(): Promise<void> {
  return loadProductImages(ON_NODE);
}

async function prepareNode(sandbox: Sandbox): Promise<void> {
  const settings = Object.entries(KERNEL_SETTINGS).map(
    ([name, value], i) => `echo ${value} >/run/setting-${i}
      mount --bind /run/setting-${i} /proc/sys/${name}`,
  );
  const script = `
    for path in /run /var/log /var/lib; do mount -t tmpfs tmpfs $path; done
    ${settings.join('\n')}
    mount --make-rshared /
    hostname node
    ip link set lo up
    ip link add node0 up type bridge
    ip address add ${NODE_ADDRESS}/24 dev node0
    ip route add ${SERVICE_RANGE} dev node0
    echo 1 >/proc/sys/net/ipv4/ip_forward`;
  await sandbox.run(['sh', '-e'], script);
}

async function writeEntrances(sandbox: Sandbox): Promise<void> {
  const quote = (text: string): string => `'${text.replaceAll("'", `'\\''`)}'`;
  const script = (path: string, lines: string[]): Promise<void> =>
    writeFile(path, ['#!/bin/sh', ...lines, ''].join('\n'), { mode: 0o755 });
  const path = `export PATH=${quote(TOOLS_DIR)}:"$PATH"`;
  const settings = {
    KUBECONFIG: file('kubeconfig'),
    RINGVAULT_TEST_KUBECONFIG: file('kubeconfig'),
    RINGVAULT_TEST_VALUES: file('values.json'),
    RINGVAULT_TEST_RESTART_API: `kill -USR2 ${process.pid}`,
  };
  await writeFile(settings.RINGVAULT_TEST_VALUES, JSON.stringify(TEST_VALUES));
  await script(ON_NODE, [path, `exec ${sandbox.inside.join(' ')} "$@"`]);
  await script(ENTER, [
    path,
    'unset http_proxy https_proxy all_proxy HTTP_PROXY HTTPS_PROXY ALL_PROXY',
    ...Object.entries(settings).map(([name, value]) => `export ${name}=${quote(value)}`),
    `exec ${sandbox.onNetwork.join(' ')} "$@"`,
  ]);
}
