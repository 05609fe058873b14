// A web server in the cluster that stops halfway through each file until it is released.
// That lets a test interrupt Ringvault at a moment when it is certainly at work.
import { createHash } from 'node:crypto';
import { sha256 } from './cli.js';
import { eventually, resource } from './installation.js';
import { apply, kubectl } from './kubectl.js';
import { startPod } from './pods.js';

const SIZE = 32 * 2 ** 20;

const SERVER = `
const files = {};
http.createServer(async (request, response) => {
  const [, action, name] = request.url.split('/');
  const file = (files[name] ??= { halfSent: false });
  file.released ??= new Promise((resolve) => (file.release = resolve));
  if (action === 'release') file.release();
  if (action !== 'file') return response.end(String(file.halfSent));
  const body = require('crypto').createHash('shake128', { outputLength: ${SIZE} }).update(name).digest();
  response.setHeader('content-length', ${SIZE});
  response.write(body.subarray(0, ${SIZE / 2}), () => (file.halfSent = true));
  await file.released;
  response.end(body.subarray(${SIZE / 2}));
}).listen(8080);`;

export async function startHeldSource(namespace: string): Promise<void> {
  const readinessProbe = { tcpSocket: { port: 8080 }, periodSeconds: 1 };
  await startPod(namespace, 'source', { command: ['node', '--eval', SERVER], readinessProbe });
  await kubectl(`expose pod source -n ${namespace} --port=8080`);
}

/** Applies a StoredFile, and returns once half of its content has been sent. */
export async function storeHalf(namespace: string, name: string) {
  const ask = (action: string) =>
    kubectl(`get --raw /api/v1/namespaces/${namespace}/pods/source:8080/proxy/${action}/${name}`);
  const url = `http://source.${namespace}.svc:8080/file/${name}`;
  await apply(resource('StoredFile', name, { source: { http: { url } } }, namespace));
  await eventually('half of the file is sent', async () => (await ask('sent')) === 'true');
  return {
    digest: sha256(createHash('shake128', { outputLength: SIZE }).update(name).digest()),
    release: () => ask('release'),
  };
}
