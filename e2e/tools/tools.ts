// The real programs that tests run against. Each is built from the Go module that go.mod pins,
// the first time that a test asks for it.
import { execFile } from 'node:child_process';
import { createHash, randomUUID } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { mkdir, rename } from 'node:fs/promises';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';

const KUBERNETES = 'k8s.io/kubernetes/cmd';
const CONTAINERD = 'github.com/containerd/containerd/v2/cmd';
const PACKAGES = {
  actionlint: 'github.com/rhysd/actionlint/cmd/actionlint',
  containerd: `${CONTAINERD}/containerd`,
  'containerd-shim-runc-v2': `${CONTAINERD}/containerd-shim-runc-v2`,
  coredns: './coredns',
  ctr: `${CONTAINERD}/ctr`,
  etcd: 'go.etcd.io/etcd/server/v3',
  helm: 'helm.sh/helm/v4/cmd/helm',
  'kube-apiserver': `${KUBERNETES}/kube-apiserver`,
  'kube-controller-manager': `${KUBERNETES}/kube-controller-manager`,
  'kube-proxy': `${KUBERNETES}/kube-proxy`,
  'kube-scheduler': `${KUBERNETES}/kube-scheduler`,
  kubectl: `${KUBERNETES}/kubectl`,
  kubelet: `${KUBERNETES}/kubelet`,
  versitygw: 'github.com/versity/versitygw/cmd/versitygw',
};

export type Tool = keyof typeof PACKAGES;

const source = (file: string): string => readFileSync(join(import.meta.dirname, file), 'utf8');

// Kubernetes takes its version from the linker, and Helm checks it against the chart's.
const [, RELEASE, MINOR] = /k8s\.io\/kubernetes (v1\.(\d+)\.\d+)/.exec(source('go.mod'))!;
const STAMP = [`gitVersion=${RELEASE}`, 'gitMajor=1', `gitMinor=${MINOR}`]
  .map((value) => `-X k8s.io/component-base/version.${value}`)
  .join(' ');
const FLAGS = ['-gcflags=all=-dwarf=false', `-ldflags=-s -w ${STAMP}`];

const KEY = createHash('sha256')
  .update([source('go.mod'), source('coredns/main.go'), ...FLAGS].join('\n'))
  .digest('hex')
  .slice(0, 12);

/** Outside the checkout, so that every clone on a machine shares one build. */
export const CACHE_DIR = join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'ringvault');
export const TOOLS_DIR = join(CACHE_DIR, `tools-${KEY}`);

/** The program's path. Callers may race: each builds under its own name, then renames. */
export async function toolPath(name: Tool): Promise<string> {
  const path = join(TOOLS_DIR, name);
  if (existsSync(path)) return path;
  console.error(`building ${name} into ${TOOLS_DIR}`);
  await mkdir(TOOLS_DIR, { recursive: true });
  const partial = `${path}.${randomUUID()}`;
  try {
    await promisify(execFile)('go', ['build', ...FLAGS, '-o', partial, PACKAGES[name]], {
      cwd: import.meta.dirname,
      env: { ...process.env, CGO_ENABLED: '0', GOGC: '400' },
    });
  } catch (cause) {
    throw new Error(`cannot build ${name}; it needs the Go that e2e/tools/go.mod names`, { cause });
  }
  await rename(partial, path);
  return path;
}
