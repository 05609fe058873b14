// The files that the one-node cluster's components read.
import { mkdir, readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { run } from '../../tools/command.js';
import { CACHE_DIR } from '../../tools/tools.js';
import { CGROUP } from './sandbox.js';

export const CLUSTER_DIR = join(CACHE_DIR, 'cluster');
export const PAUSE_IMAGE = 'localhost/ringvault-pause:test';
export const NODE_ADDRESS = '10.200.0.1';
export const POD_RANGE = '10.201.0.0/24';
export const SERVICE_RANGE = '10.202.0.0/24';
const API_SERVICE_ADDRESS = '10.202.0.1';
const VOLUME_COUNT = 96;

export const file = (...names: string[]): string => join(CLUSTER_DIR, ...names);

export async function writeConfiguration(): Promise<void> {
  await writeCertificates();
  await mkdir(file('cni'));
  const files = {
    kubeconfig: JSON.stringify(await kubeconfig()),
    'kubelet.json': JSON.stringify(KUBELET),
    'cni/pods.conflist': JSON.stringify(POD_NETWORK),
    'containerd.toml': CONTAINERD,
    Corefile: COREFILE,
  };
  for (const [name, content] of Object.entries(files)) await writeFile(file(name), content);
}

/** Plain folders, of type `local` because that honours fsGroup as a real disk does. */
export async function makeVolumes(): Promise<object[]> {
  const objects: object[] = [
    {
      apiVersion: 'storage.k8s.io/v1',
      kind: 'StorageClass',
      metadata: {
        name: 'local',
        annotations: { 'storageclass.kubernetes.io/is-default-class': 'true' },
      },
      provisioner: 'kubernetes.io/no-provisioner',
    },
  ];
  const anyNode = { matchExpressions: [{ key: 'kubernetes.io/hostname', operator: 'Exists' }] };
  for (let i = 1; i <= VOLUME_COUNT; i++) {
    const path = file('volumes', `disk-${i}`);
    await mkdir(path, { recursive: true });
    objects.push({
      apiVersion: 'v1',
      kind: 'PersistentVolume',
      metadata: { name: `disk-${i}` },
      spec: {
        storageClassName: 'local',
        capacity: { storage: '1Ti' },
        accessModes: ['ReadWriteOnce'],
        local: { path },
        nodeAffinity: { required: { nodeSelectorTerms: [anyNode] } },
      },
    });
  }
  return objects;
}

async function writeCertificates(): Promise<void> {
  const issue = (name: string, subject: string, options: string[] = []): Promise<string> =>
    run([
      ...['openssl', 'req', '-x509', '-newkey', 'rsa:2048', '-nodes', '-days', '30'],
      ...['-subj', subject, '-keyout', file(`${name}.key`), '-out', file(`${name}.crt`)],
      ...options,
    ]);
  const names = `IP:${NODE_ADDRESS},IP:${API_SERVICE_ADDRESS},DNS:kubernetes.default.svc`;
  const leaf = [
    ...['-CA', file('ca.crt'), '-CAkey', file('ca.key')],
    ...['-addext', 'basicConstraints=CA:FALSE', '-addext', `subjectAltName=${names}`],
  ];
  await issue('ca', '/CN=ca');
  await issue('server', '/CN=server', leaf);
  await issue('admin', '/O=system:masters/CN=admin', leaf);
  await run(['openssl', 'genrsa', '-out', file('tokens.key'), '2048']);
}

async function kubeconfig(): Promise<object> {
  const data = (name: string): Promise<string> => readFile(file(name), 'base64');
  const cluster = {
    server: `https://${NODE_ADDRESS}:6443`,
    'certificate-authority-data': await data('ca.crt'),
  };
  const user = {
    'client-certificate-data': await data('admin.crt'),
    'client-key-data': await data('admin.key'),
  };
  return {
    apiVersion: 'v1',
    kind: 'Config',
    clusters: [{ name: 'test', cluster }],
    users: [{ name: 'admin', user }],
    contexts: [{ name: 'test', context: { cluster: 'test', user: 'admin' } }],
    'current-context': 'test',
  };
}

const KUBELET = {
  apiVersion: 'kubelet.config.k8s.io/v1beta1',
  kind: 'KubeletConfiguration',
  authentication: { x509: { clientCAFile: file('ca.crt') } },
  containerRuntimeEndpoint: 'unix:///run/containerd/containerd.sock',
  cgroupDriver: 'cgroupfs',
  cgroupRoot: `/${CGROUP}`,
  failCgroupV1: false,
  failSwapOn: false,
  featureGates: { KubeletInUserNamespace: true },
  clusterDNS: [NODE_ADDRESS],
  clusterDomain: 'cluster.local',
  resolvConf: '',
  volumePluginDir: file('volume-plugins'),
  evictionHard: {
    'memory.available': '100Mi',
    'nodefs.available': '0%',
    'imagefs.available': '0%',
  },
  imageGCHighThresholdPercent: 100,
};

const POD_NETWORK = {
  cniVersion: '1.0.0',
  name: 'pods',
  plugins: [
    {
      type: 'bridge',
      bridge: 'cni0',
      isDefaultGateway: true,
      hairpinMode: true,
      ipam: { type: 'host-local', subnet: POD_RANGE },
    },
  ],
};

const CONTAINERD = `version = 3
root = "${file('containerd')}"
[plugins."io.containerd.cri.v1.images".pinned_images]
sandbox = "${PAUSE_IMAGE}"
[plugins."io.containerd.cri.v1.runtime"]
restrict_oom_score_adj = true
[plugins."io.containerd.cri.v1.runtime".cni]
bin_dirs = ["/usr/lib/cni"]
conf_dir = "${file('cni')}"
`;

const COREFILE = `cluster.local {
  bind ${NODE_ADDRESS}
  errors
  kubernetes cluster.local {
    kubeconfig ${file('kubeconfig')}
  }
}
`;
