// Kubeconfigs of people who are not administrators.
import { readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { run } from '../../tools/command.js';
import { eventually } from './installation.js';
import { apply, get, kubectl } from './kubectl.js';

/** Makes a ServiceAccount with a ClusterRole in its own namespace, and returns its token. */
export async function accountToken(namespace: string, name: string, role: string): Promise<string> {
  await kubectl(`create serviceaccount ${name} -n ${namespace}`);
  await bind(namespace, name, role, `--serviceaccount=${namespace}:${name}`);
  return (await kubectl(`create token ${name} -n ${namespace}`)).trim();
}

/** Has the cluster sign a client certificate, for a user with a ClusterRole in `namespace`. */
export async function certifiedUser(dir: string, namespace: string, name: string, role: string) {
  const key = join(dir, 'user.key');
  const openssl = `openssl req -new -newkey rsa:2048 -nodes -subj /CN=${name} -keyout ${key}`;
  await apply({
    apiVersion: 'certificates.k8s.io/v1',
    kind: 'CertificateSigningRequest',
    metadata: { name },
    spec: {
      request: btoa(await run(openssl.split(' '))),
      signerName: 'kubernetes.io/kube-apiserver-client',
      usages: ['client auth'],
    },
  });
  await kubectl(`certificate approve ${name}`);
  const signed = async () => (await get(`csr ${name}`)).status.certificate;
  const certificate = await eventually('the certificate is signed', signed);
  await kubectl(`delete csr ${name}`);
  await bind(namespace, name, role, `--user=${name}`);
  return {
    'client-certificate-data': certificate,
    'client-key-data': await readFile(key, 'base64'),
  };
}

/** Writes a kubeconfig for the test cluster with `user` as its credentials. */
export async function kubeconfigFor(dir: string, user: object): Promise<{ kubeconfig: string }> {
  const config = JSON.parse(await kubectl('config view --minify --flatten --output=json'));
  config.users[0].user = user;
  const kubeconfig = join(dir, 'kubeconfig');
  await writeFile(kubeconfig, JSON.stringify(config), { mode: 0o600 });
  return { kubeconfig };
}

function bind(namespace: string, name: string, role: string, subject: string): Promise<string> {
  return kubectl(`create rolebinding ${name} -n ${namespace} --clusterrole=${role} ${subject}`);
}
