import { createHash } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import type { TLSSocket } from 'node:tls';
import { messageOf, RingvaultError } from '../../core/errors.js';
import type { Logger } from '../../core/log.js';
import { ConfigMap } from '../../crds/built-in.js';
import { Cache } from '../../crds/client/cache.js';
import type { ResourceClient } from '../../crds/client/contract.js';
import type { ApiServer } from '../../crds/client/kube-server.js';
import { GROUP } from '../../crds/names.js';
import type { Access, Authorizer } from '../gateway/authorizer.js';

/** How long a revoked token or right may go on working, and a new right may take to. */
export const ANSWER_TTL_MS = 10_000;
const MAX_ANSWERS = 4096;

interface User {
  username: string;
  uid?: string;
  groups?: string[];
  extra?: Record<string, string[]>;
}

/** Asks Kubernetes who the caller is, and whether they may. */
export function clusterAuthorizer(server: ApiServer, now = Date.now): Authorizer {
  const review = async <T>(path: string, spec: object): Promise<T> => {
    try {
      return (await server.json<{ status: T }>({ method: 'POST', path, body: { spec } })).status;
    } catch (cause) {
      // Even a 401 or 403 is about the gateway's own account, and not about the caller.
      const message = `the gateway cannot ask Kubernetes about the caller: ${messageOf(cause)}`;
      throw new RingvaultError('Unavailable', message, { cause });
    }
  };
  const reviewToken = remembered(now, (token: string) =>
    review<{ authenticated?: boolean; user: User }>('/apis/authentication.k8s.io/v1/tokenreviews', {
      token,
    }),
  );
  const reviewAccess = remembered(
    now,
    ([{ username, uid, groups, extra }, access]: [User, Access]) =>
      review<{ allowed: boolean }>('/apis/authorization.k8s.io/v1/subjectaccessreviews', {
        user: username,
        uid,
        groups,
        extra,
        resourceAttributes: { ...access, group: GROUP },
      }),
  );

  const authenticate = async (request: IncomingMessage): Promise<User> => {
    const holder = certificateHolder(request.socket as TLSSocket, now());
    if (holder) return holder;
    const token = /^Bearer +(\S+)$/i.exec(request.headers.authorization ?? '')?.[1];
    const status = token ? await reviewToken(token) : undefined;
    if (status?.authenticated) return status.user;
    throw new RingvaultError(
      'Unauthorized',
      token
        ? 'Kubernetes does not accept this token; it may have expired, or be for another cluster'
        : "send a Kubernetes bearer token, or a client certificate from the cluster's authority",
    );
  };

  return async (request, access) => {
    const user = await authenticate(request);
    if ((await reviewAccess([user, access])).allowed) return;
    const { verb, resource, subresource, namespace } = access;
    const what = subresource ? `${resource}/${subresource}` : resource;
    const where = namespace ? `the namespace ${JSON.stringify(namespace)}` : 'all namespaces';
    throw new RingvaultError(
      'Forbidden',
      `${user.username} may not ${verb} ${what} in ${where}; ask for a role that allows it`,
    );
  };
}

/** The authority that the API server accepts client certificates from, kept up to date. */
export async function watchClientCa(
  client: ResourceClient,
  signal: AbortSignal,
  log: Logger,
): Promise<() => string | undefined> {
  const selector = { namespace: 'kube-system', name: 'extension-apiserver-authentication' };
  const cache = await Cache.start(client, ConfigMap, { selector, signal, log });
  return () => cache.get(selector)?.data?.['client-ca-file'];
}

function certificateHolder(socket: TLSSocket, now: number): User | undefined {
  if (!socket.authorized) return undefined;
  // A resumed session counts as authorized without any certificate, and may outlive one.
  const { subject, valid_to } = socket.getPeerCertificate();
  if (typeof subject?.CN !== 'string' || now > Date.parse(valid_to)) return undefined;
  return { username: subject.CN, groups: [subject.O ?? [], 'system:authenticated'].flat() };
}

/** Keeps answers briefly, under a digest so that no token is kept. Failures are not kept. */
function remembered<Q, A>(
  now: () => number,
  ask: (question: Q) => Promise<A>,
): (question: Q) => Promise<A> {
  const answers = new Map<string, { answer: Promise<A>; expiry: number }>();
  return (question) => {
    const key = createHash('sha256').update(JSON.stringify(question)).digest('base64');
    const known = answers.get(key);
    if (known && now() < known.expiry) return known.answer;
    answers.delete(key);
    if (answers.size >= MAX_ANSWERS) answers.delete(answers.keys().next().value!);
    const answer = ask(question);
    answers.set(key, { answer, expiry: now() + ANSWER_TTL_MS });
    answer.catch(() => answers.delete(key));
    return answer;
  };
}
