import { existsSync, readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { delimiter, dirname, join, resolve } from 'node:path';
import { KubeConfig, type User } from '@kubernetes/client-node';
import { load } from 'js-yaml';
import { messageOf, RingvaultError } from '../../core/errors.js';

/** kubectl's `--kubeconfig` and `--context`. */
export interface KubeConfigOptions {
  kubeconfig?: string;
  context?: string;
}

/**
 * Finds the cluster as kubectl does: the flag, KUBECONFIG, ~/.kube/config, then the pod's service
 * account. Unlike the library's default, it never falls back to localhost:8080.
 */
export function loadKubeConfig(
  { kubeconfig, context }: KubeConfigOptions = {},
  env: NodeJS.ProcessEnv = process.env,
): KubeConfig {
  const candidates = (env.KUBECONFIG || join(homedir(), '.kube', 'config')).split(delimiter);
  const files = kubeconfig ? [kubeconfig] : candidates.filter((file) => existsSync(file));
  if (files.length > 0) return selectContext(files.map(readKubeConfig), context);
  if (env.KUBERNETES_SERVICE_HOST && !context) {
    const config = new KubeConfig();
    config.loadFromCluster();
    return config;
  }
  throw new RingvaultError(
    'NoCluster',
    `there is no kubeconfig at ${candidates.join(' or ')}; ` +
      'name one with --kubeconfig or KUBECONFIG, or use a local store with --local DIR',
  );
}

function readKubeConfig(file: string): KubeConfig {
  const config = new KubeConfig();
  try {
    config.loadFromFile(file);
    const raw = load(readFileSync(file, 'utf8'), { json: true }) as {
      users?: { name: string; user?: { tokenFile?: string } }[];
    };
    // The library ignores the standard `tokenFile` key, but has a provider that does the same.
    config.users = config.users.map((user): User => {
      const path = raw.users?.find(({ name }) => name === user.name)?.user?.tokenFile;
      if (!path) return user;
      const tokenFile = resolve(dirname(file), path);
      return { name: user.name, authProvider: { name: 'tokenFile', config: { tokenFile } } };
    });
  } catch (error) {
    // A YAML error goes on to quote the file, which holds credentials.
    const cause = messageOf(error).split('\n')[0];
    throw new RingvaultError('NoCluster', `cannot read the kubeconfig ${file}: ${cause}`);
  }
  return config;
}

/** Where several files define the same name, the first one wins. */
function selectContext(configs: KubeConfig[], wanted: string | undefined): KubeConfig {
  const merged = new KubeConfig();
  merged.loadFromOptions({
    clusters: configs.flatMap((config) => config.clusters),
    users: configs.flatMap((config) => config.users),
    contexts: configs.flatMap((config) => config.contexts),
    currentContext: wanted ?? configs.find((config) => config.currentContext)?.currentContext,
  });
  if (!merged.getCurrentCluster() || !merged.getCurrentUser()) {
    const problem = merged.currentContext
      ? `has no context ${JSON.stringify(merged.currentContext)} with a cluster and a user`
      : 'has no current context';
    const known = merged.contexts.map(({ name }) => name).join(', ') || 'none';
    throw new RingvaultError(
      'NoCluster',
      `the kubeconfig ${problem}; choose one with --context (it defines: ${known})`,
    );
  }
  return merged;
}
