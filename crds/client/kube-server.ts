import http, { type IncomingMessage } from 'node:http';
import https, { type RequestOptions } from 'node:https';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import type { KubeConfig } from '@kubernetes/client-node';
import { messageOf, RingvaultError } from '../../core/errors.js';
import { VERSION } from '../../core/version.js';
import { loadKubeConfig, type KubeConfigOptions } from './kube-config.js';

const TIMEOUT_MS = 30_000;
const CREDENTIALS_TTL_MS = 60_000;
const ATTEMPTS = 3;

export interface ApiRequest {
  method: 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';
  /** Already encoded, with its query. */
  path: string;
  body?: object;
  contentType?: string;
  signal?: AbortSignal;
}

/** What the API server sends instead of an object when it refuses. */
export interface Status {
  code: number;
  reason?: string;
  message?: string;
  details?: { name?: string; retryAfterSeconds?: number };
}

/** The TLS settings and headers that make a request come from the kubeconfig's user. */
export type Credentials = RequestOptions & { headers: Record<string, string> };

export class ApiError extends RingvaultError {
  constructor(readonly status: Status) {
    super(reasonOf(status), status.message ?? `the API server answered ${status.code}`);
  }
}

function reasonOf({ code, reason }: Status): string {
  if (code === 401) return 'Unauthorized';
  if (code === 403) return 'Forbidden';
  if (code === 404) return 'NotFound';
  if (code === 409) return reason === 'AlreadyExists' ? reason : 'Conflict';
  return [400, 405, 413, 415, 422].includes(code) ? 'Invalid' : 'Unavailable';
}

/**
 * JSON requests to one API server. The library supplies the credentials only: its own clients open
 * a connection per request, wait for ever, and drop the fields that they do not know.
 */
export class ApiServer {
  readonly url: string;
  /** The namespace of the context, or of the pod. */
  readonly namespace: string;
  readonly #load: () => KubeConfig;
  readonly #timeoutMs: number;
  readonly #transport: typeof http | typeof https;
  readonly #agent: http.Agent;
  #config: KubeConfig;
  #credentials?: { value: Promise<Credentials>; expiry: number };

  static load(options: KubeConfigOptions = {}, timeoutMs = TIMEOUT_MS): ApiServer {
    const first = loadKubeConfig(options);
    const reload = (): KubeConfig => {
      const config = loadKubeConfig(options);
      // Someone may switch contexts meanwhile; another cluster's token must not be sent here.
      config.setCurrentContext(first.currentContext);
      return config.getCurrentCluster()?.server === first.getCurrentCluster()?.server
        ? config
        : first;
    };
    return new ApiServer(first, reload, timeoutMs);
  }

  private constructor(config: KubeConfig, load: () => KubeConfig, timeoutMs: number) {
    this.url = config.getCurrentCluster()!.server;
    this.namespace = config.getContextObject(config.currentContext)?.namespace ?? 'default';
    this.#config = config;
    this.#load = load;
    this.#timeoutMs = timeoutMs;
    this.#transport = this.url.startsWith('http:') ? http : https;
    // Idle sockets go before the server's own limit of 90 s, so that writes do not race with it.
    this.#agent = new this.#transport.Agent({ keepAlive: true, timeout: 60_000 });
  }

  /** Cached, since an exec plugin may take seconds to run. */
  credentials(): Promise<Credentials> {
    if (!this.#credentials || this.#credentials.expiry < Date.now()) {
      const value = this.#authenticate();
      this.#credentials = { value, expiry: Date.now() + CREDENTIALS_TTL_MS };
      value.catch(() => (this.#credentials = undefined));
    }
    return this.#credentials.value;
  }

  /** Sends a request and reads its whole answer, within the time limit. */
  async json<T>(request: ApiRequest): Promise<T> {
    await this.credentials(); // A person may be logging in, which is not the server's delay.
    const deadline = new AbortController();
    const timer = setTimeout(() => deadline.abort(), this.#timeoutMs);
    try {
      return JSON.parse(await text(await this.open({ ...request, signal: deadline.signal }))) as T;
    } catch (error) {
      if (deadline.signal.aborted) throw this.#unreachable(`no answer in ${this.#timeoutMs} ms`);
      throw error instanceof RingvaultError ? error : this.#unreachable(error);
    } finally {
      clearTimeout(timer);
    }
  }

  /** Resolves to a successful response. Repeats only what cannot have taken effect. */
  async open(request: ApiRequest): Promise<IncomingMessage> {
    for (let attempt = 1; ; attempt++) {
      const response = await this.#send(request, await this.credentials());
      if (response.statusCode! < 300) return response;
      const status = statusOf(response.statusCode!, await text(response));
      if (status.code === 401 && attempt === 1) {
        this.#config = this.#load();
        this.#credentials = undefined;
      } else if (status.code === 429 && attempt < ATTEMPTS) {
        const seconds = status.details?.retryAfterSeconds ?? 1;
        await sleep(seconds * 1000, undefined, { signal: request.signal });
      } else {
        throw new ApiError(status);
      }
    }
  }

  close(): void {
    this.#agent.destroy();
  }

  async #authenticate(): Promise<Credentials> {
    const options: Credentials = { headers: { 'User-Agent': `ringvault/${VERSION}` } };
    try {
      await this.#config.applyToHTTPSOptions(options);
    } catch (error) {
      throw new RingvaultError(
        'Unauthorized',
        `cannot get credentials for ${this.url} from the kubeconfig: ${messageOf(error).trim()}`,
      );
    }
    // A token file usually ends in a newline.
    if (options.headers.Authorization) {
      options.headers.Authorization = options.headers.Authorization.trim();
    }
    return this.#config.getCurrentCluster()?.proxyUrl
      ? options
      : { ...options, agent: this.#agent };
  }

  #send(request: ApiRequest, credentials: Credentials): Promise<IncomingMessage> {
    const { method, path, signal, contentType = 'application/json' } = request;
    const body = request.body && Buffer.from(JSON.stringify(request.body));
    const headers = {
      ...credentials.headers,
      Accept: 'application/json',
      ...(body && { 'Content-Type': contentType, 'Content-Length': body.length }),
    };
    return new Promise((resolve, reject) => {
      const options = { ...credentials, method, headers, signal };
      const outgoing = this.#transport.request(this.url + path, options, resolve);
      outgoing.on('error', (error: NodeJS.ErrnoException) => {
        const stale = outgoing.reusedSocket && error.code === 'ECONNRESET' && !answered;
        if (stale && method === 'GET') resolve(this.#send(request, credentials));
        else reject(this.#unreachable(error));
      });
      let answered = false;
      outgoing.once('response', () => (answered = true));
      outgoing.end(body);
    });
  }

  #unreachable(cause: unknown): RingvaultError {
    const message = `cannot reach the Kubernetes API at ${this.url}: ${messageOf(cause)}`;
    return new RingvaultError('Unavailable', message, { cause });
  }
}

function statusOf(code: number, body: string): Status {
  try {
    return { ...(JSON.parse(body) as Partial<Status>), code };
  } catch {
    return { code, message: `the API server answered ${code}: ${body.slice(0, 200).trim()}` };
  }
}
