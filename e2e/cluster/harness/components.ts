// The command line of each of the cluster's daemons.
import type { Tool } from '../../tools/tools.js';
import { file, NODE_ADDRESS, POD_RANGE, SERVICE_RANGE } from './configuration.js';

const KUBECONFIG = `--kubeconfig=${file('kubeconfig')}`;

export const COMPONENTS = {
  etcd: [`--data-dir=${file('etcd')}`, '--unsafe-no-fsync'],
  containerd: [`--config=${file('containerd.toml')}`],
  'kube-apiserver': [
    '--etcd-servers=http://127.0.0.1:2379',
    `--advertise-address=${NODE_ADDRESS}`,
    `--service-cluster-ip-range=${SERVICE_RANGE}`,
    '--authorization-mode=RBAC',
    '--enable-admission-plugins=OwnerReferencesPermissionEnforcement',
    `--client-ca-file=${file('ca.crt')}`,
    `--tls-cert-file=${file('server.crt')}`,
    `--tls-private-key-file=${file('server.key')}`,
    '--service-account-issuer=https://kubernetes.default.svc',
    `--service-account-key-file=${file('tokens.key')}`,
    `--service-account-signing-key-file=${file('tokens.key')}`,
    `--kubelet-client-certificate=${file('admin.crt')}`,
    `--kubelet-client-key=${file('admin.key')}`,
    '--kubelet-preferred-address-types=InternalIP',
  ],
  'kube-controller-manager': [
    KUBECONFIG,
    '--leader-elect=false',
    '--kube-api-qps=200',
    '--kube-api-burst=400',
    `--root-ca-file=${file('ca.crt')}`,
    `--cluster-signing-cert-file=${file('ca.crt')}`,
    `--cluster-signing-key-file=${file('ca.key')}`,
    `--service-account-private-key-file=${file('tokens.key')}`,
    `--flex-volume-plugin-dir=${file('volume-plugins')}`,
  ],
  'kube-scheduler': [KUBECONFIG, '--leader-elect=false'],
  kubelet: [
    KUBECONFIG,
    `--config=${file('kubelet.json')}`,
    `--root-dir=${file('kubelet')}`,
    `--node-ip=${NODE_ADDRESS}`,
    '--oom-score-adj=0',
  ],
  // The zeroes leave the machine's connection tracking settings alone.
  'kube-proxy': [
    KUBECONFIG,
    '--proxy-mode=nftables',
    `--cluster-cidr=${POD_RANGE}`,
    '--conntrack-max-per-core=0',
    '--conntrack-tcp-timeout-established=0',
    '--conntrack-tcp-timeout-close-wait=0',
    '--oom-score-adj=0',
  ],
  coredns: [`-conf=${file('Corefile')}`],
} satisfies Partial<Record<Tool, string[]>>;

export type Component = keyof typeof COMPONENTS;
