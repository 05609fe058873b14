// The gateway's side of delegation. A delegate signs grants as any auditor does, but with a key of
// its own that only the Ring lists. So peers never hear of it, and a revocation is immediate.
import http from 'node:http';
import https from 'node:https';
import { pipeline } from 'node:stream';
import { Router, type Request, type RequestHandler } from 'express';
import { RingvaultError } from '../../core/errors.js';
import {
  decodePublicKey,
  grantVerifier,
  signGrant,
  type Grant,
  type Verb,
} from '../../core/peer/grant.js';
import { FILE_ID_PATTERN, REFUSAL_STATUS } from '../../core/peer/protocol.js';
import {
  CATALOGUE_AUDIENCE,
  DELEGATED_PATH,
  publicFile,
  type Catalogue,
} from '../../crds/catalogue.js';
import { FileRecord } from '../../crds/internal/file-record.js';
import type { Gateway } from '../gateway/gateway.js';
import type { Vault } from '../vault/vault.js';

/** The whole of the peer protocol that a delegate may use. Heads and tags are not in it. */
const RELAYED: { method: string; verb: Verb; path: RegExp }[] = [
  { method: 'POST', verb: 'audit', path: /^\/v1\/challenges\/Merkle$/ },
  {
    method: 'GET',
    verb: 'read',
    path: /^\/v1\/files\/[0-9a-f]{32}\/shards(\?after=[0-9a-f]{64})?$/,
  },
  {
    method: 'GET',
    verb: 'read',
    path: /^\/v1\/files\/[0-9a-f]{32}\/shards\/[0-9a-f]{64}\?length=\d+$/,
  },
];
const RELAY_IDLE_MS = 10 * 60_000;

export function delegatedRoutes({ vault }: Gateway): Router {
  const { client, caches } = vault;
  const routes = Router()
    .get('/catalogue', async (request, response) => {
      await authenticate(vault, request, CATALOGUE_AUDIENCE, 'read');
      const records = await client.list(FileRecord);
      response.json({
        format: 1,
        peers: vault.peers().map(({ name, store }) => ({ name, store })),
        tables: caches.tables.list().map(({ spec }) => spec),
        files: records.map(publicFile),
      } satisfies Catalogue);
    })
    .get('/files/:id', async (request, response) => {
      await authenticate(vault, request, CATALOGUE_AUDIENCE, 'read');
      const { id: name } = request.params;
      const record = FILE_ID_PATTERN.test(name) && (await client.get(FileRecord, { name }));
      if (!record) throw new RingvaultError('NotFound', 'there is no file with that id');
      response.json(publicFile(record));
    })
    .use('/peers/:peer', relay(vault));
  return Router().use(DELEGATED_PATH, routes);
}

async function authenticate(
  vault: Vault,
  request: Request,
  audience: string,
  verb: Verb,
): Promise<Grant> {
  const auditorKeys = (vault.ring()?.spec.delegations ?? [])
    .filter(({ expiryTime }) => Date.parse(expiryTime) > Date.now())
    .map(({ publicKey }) => decodePublicKey(publicKey));
  const token = request.headers.authorization?.replace(/^Bearer /, '') ?? '';
  return grantVerifier(audience, { ownerKeys: [], auditorKeys })(token, verb).catch((cause) => {
    const message =
      'this bundle has expired, was revoked, or is for another installation; ask for a new one';
    throw new RingvaultError('Unauthorized', message, { cause });
  });
}

/** Streams one call to a peer and its reply back. The delegate judges the reply, and sets the pace. */
function relay(vault: Vault): RequestHandler<{ peer: string }> {
  return async (request, response) => {
    const { method, url: path, params } = request;
    const allowed = RELAYED.find((each) => each.method === method && each.path.test(path));
    const { store } = await authenticate(vault, request, params.peer, allowed?.verb ?? 'read');
    if (!allowed)
      throw new RingvaultError('Forbidden', 'a delegate may only list, read and challenge');
    const peer = vault.caches.peers.get({ name: params.peer });
    if (!peer?.status?.url) return void response.status(502).end();

    const grant = await signGrant(
      { peer: params.peer, store, verbs: [allowed.verb], expires: new Date(Date.now() + 60_000) },
      vault.keys.forReading().auditor.signer,
    );
    const { remote } = peer.spec.backend;
    const target = peer.status.url.replace(/\/$/, '') + path;
    const { 'content-length': length } = request.headers;
    const onward = (target.startsWith('https:') ? https : http).request(target, {
      method,
      ca: remote ? remote.caBundle : vault.ca?.(),
      timeout: RELAY_IDLE_MS,
      headers: {
        authorization: `Bearer ${grant}`,
        ...(length && { 'content-length': length, 'content-type': 'application/octet-stream' }),
      },
    });
    onward.on('timeout', () => onward.destroy());
    onward.on('error', () =>
      response.headersSent ? response.destroy() : response.status(502).end(),
    );
    onward.on('response', (reply) => {
      // Nothing that a peer says may pass for the gateway's own word, or be shown as a page.
      const known = [200, ...Object.values(REFUSAL_STATUS)].includes(reply.statusCode!);
      response.status(known ? reply.statusCode! : 500).type('application/octet-stream');
      pipeline(reply, response, () => undefined);
    });
    response.once('close', () => response.writableFinished || onward.destroy());
    request.pipe(onward);
  };
}
