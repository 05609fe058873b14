import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { Agent } from 'node:https';
import type { Duplex } from 'node:stream';
import { checkServerIdentity, connect, rootCertificates, type ConnectionOptions } from 'node:tls';
import { hasReason, RingvaultError } from '../../core/errors.js';
import { ConfigMap } from '../../crds/built-in.js';
import type { ResourceClient } from '../../crds/client/contract.js';
import type { ApiServer } from '../../crds/client/kube-server.js';
import { isServing, Pod } from '../../operator/cluster/kinds.js';
import {
  componentLabels,
  gatewayUrl,
  HTTPS_PORT,
  TRUST,
  TRUST_CONFIG_MAP,
} from '../../operator/cluster/names.js';
import { openTunnel } from './cluster-tunnel.js';
import type { GatewayEndpoint } from './gateway-client.js';

const HANDSHAKE_TIMEOUT_MS = 30_000;

/** What the API server says about the gateway. */
interface Identity {
  namespace: string;
  url: string;
  ca: string;
}

type Route = Omit<GatewayEndpoint, 'headers'>;

/**
 * The way to a cluster's gateway: through a port-forward, or straight to `url`. The caller's
 * credentials work on the API server too, so they go only to a gateway whose certificate is good.
 */
export class ClusterGateway {
  readonly #server: ApiServer;
  readonly #client: ResourceClient;
  readonly #systemNamespace: () => Promise<string>;
  readonly #url?: string;
  #route?: Route;

  constructor(
    server: ApiServer,
    client: ResourceClient,
    systemNamespace: () => Promise<string>,
    url?: string,
  ) {
    if (url !== undefined && !(/^https:\/\/[^?#@]+$/.test(url) && URL.canParse(url))) {
      throw new RingvaultError(
        'Invalid',
        '--gateway must be like https://HOST[:PORT], since your credentials are sent to it',
      );
    }
    this.#server = server;
    this.#client = client;
    this.#systemNamespace = systemNamespace;
    this.#url = url;
  }

  async endpoint(): Promise<GatewayEndpoint> {
    const { headers, cert, key } = await this.#server.credentials();
    if (headers['Impersonate-User']) {
      throw new RingvaultError(
        'Invalid',
        'the gateway cannot act as another user; choose a context whose user has no "as"',
      );
    }
    if (!this.#route) {
      const route = await (this.#url ? this.#direct(this.#url) : this.#forwarded());
      this.#route ??= route;
    }
    // An exec plugin may have renewed the certificate.
    Object.assign((this.#route.agent as Agent).options, { cert, key });
    const authorization = headers.Authorization;
    return { ...this.#route, headers: authorization ? { authorization } : {} };
  }

  close(): void {
    this.#route?.agent?.destroy();
  }

  async #forwarded(): Promise<Route> {
    const { namespace, url, ca } = await this.identity();
    const agent = new TunnelAgent(ca, () => this.#tunnel(namespace));
    return { url, agent, advice: `look at its pods in the namespace ${namespace}` };
  }

  /** `url` may end TLS itself, as an Ingress does, or pass it on, as a LoadBalancer does. */
  async #direct(url: string): Promise<Route> {
    const identity = await this.identity().catch((error) => {
      if (!hasReason(error, 'Forbidden', 'Unavailable')) throw error;
    });
    const extra = process.env.NODE_EXTRA_CA_CERTS;
    const agent = new Agent({
      keepAlive: true,
      rejectUnauthorized: true,
      ...(identity && {
        ca: [identity.ca, ...rootCertificates, ...(extra ? [readFileSync(extra)] : [])],
        checkServerIdentity: (host, cert) =>
          checkServerIdentity(new URL(identity.url).hostname, cert) &&
          checkServerIdentity(host, cert),
      }),
    });
    return { url, agent, advice: 'check --gateway; NODE_EXTRA_CA_CERTS adds a private authority' };
  }

  async identity(): Promise<Identity> {
    const namespace = await this.#systemNamespace();
    const trust = await this.#client.get(ConfigMap, { namespace, name: TRUST_CONFIG_MAP });
    const ca = trust?.data?.[TRUST.gateway];
    if (ca) return { namespace, url: gatewayUrl(namespace), ca };
    throw new RingvaultError(
      'Unavailable',
      `the ConfigMap ${namespace}/${TRUST_CONFIG_MAP} is missing, so the gateway cannot be verified; check that the controllers run there`,
    );
  }

  /** To any ready pod, starting at a random one so that clients spread. */
  async #tunnel(namespace: string): Promise<Duplex> {
    const labels = componentLabels('gateway');
    const pods = (await this.#client.list(Pod, { namespace, labels })).filter(isServing);
    let failure: unknown = new RingvaultError(
      'Unavailable',
      `no gateway pod is ready; see: kubectl get pods -n ${namespace}`,
    );
    while (pods.length > 0) {
      const [pod] = pods.splice(Math.floor(Math.random() * pods.length), 1);
      try {
        return await openTunnel(this.#server, pod!.metadata, HTTPS_PORT);
      } catch (error) {
        failure = error;
      }
    }
    throw failure;
  }
}

/** Speaks TLS inside a tunnel, and gives a request no connection before it is verified. */
class TunnelAgent extends Agent {
  readonly #open: () => Promise<Duplex>;

  constructor(ca: string, open: () => Promise<Duplex>) {
    super({ ca, keepAlive: true, rejectUnauthorized: true });
    this.#open = open;
  }

  override createConnection(
    options: ConnectionOptions,
    done: (error: Error | null, socket?: Duplex) => void,
  ): undefined {
    this.#secure(options).then((socket) => done(null, socket), done);
  }

  async #secure(options: ConnectionOptions): Promise<Duplex> {
    const tunnel = await this.#open();
    const socket = connect({ ...options, socket: tunnel }).once('close', () => tunnel.destroy());
    try {
      await once(socket, 'secureConnect', { signal: AbortSignal.timeout(HANDSHAKE_TIMEOUT_MS) });
      return socket;
    } catch (error) {
      socket.destroy();
      throw error;
    }
  }
}
