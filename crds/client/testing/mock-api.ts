import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer } from 'node:https';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { createAuthority, issueCertificate } from '../../../operator/cluster/certificates.js';

const base64 = (pem) => Buffer.from(pem).toString('base64');

/** A new authority, and a certificate from it for `hosts`. */
export async function testCertificate(hosts) {
  const validity = { from: Date.now(), to: Date.now() + 86_400_000 };
  const authority = await createAuthority(validity);
  return { ca: authority.cert, ...(await issueCertificate(authority, hosts, validity)) };
}

/**
 * A scripted API server on loopback, and a kubeconfig for it. `handle` is given each request with
 * its parsed `url` and `body`, and a `reply(code, json)`; all requests are kept in `requests`.
 */
export async function mockApi({ defer, tempDir }, handle, user = { token: 'secret' }) {
  const { ca, cert, key } = await testCertificate(['127.0.0.1']);
  const requests = [];
  const server = createServer({ cert, key }, async (request, response) => {
    const body = await text(request);
    const call = {
      method: request.method,
      url: new URL(request.url, 'https://mock'),
      headers: request.headers,
      port: request.socket.remotePort,
      body: body ? JSON.parse(body) : undefined,
      response,
      reply: (code, json) => void response.writeHead(code).end(JSON.stringify(json)),
    };
    requests.push(call);
    handle(call);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address();
  const stop = () => {
    server.close();
    server.closeAllConnections();
  };
  defer(stop);

  const dir = tempDir();
  const kubeconfig = join(dir, 'kubeconfig');
  const cluster = { server: `https://127.0.0.1:${port}`, 'certificate-authority-data': base64(ca) };
  const config = {
    'current-context': 'mock',
    clusters: [{ name: 'mock', cluster }],
    users: [{ name: 'mock', user }],
    contexts: [{ name: 'mock', context: { cluster: 'mock', user: 'mock', namespace: 'team' } }],
  };
  writeFileSync(kubeconfig, JSON.stringify(config));
  const start = () => once(server.listen(port, '127.0.0.1'), 'listening');
  return { server, dir, kubeconfig, config, requests, stop, start };
}
