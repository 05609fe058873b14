import { request as httpRequest, type Agent, type IncomingMessage } from 'node:http';
import type { Writable } from 'node:stream';
import { hasReason, messageOf, RingvaultError } from '../../core/errors.js';
import { filePath as pathOf } from '../../operator/gateway/api.js';

export interface GatewayEndpoint {
  url: string;
  /** The caller's credentials. */
  headers: Record<string, string>;
  /** Carries the CA, and the port-forward if there is one. */
  agent?: Agent;
  /** What to try when the gateway does not answer. */
  advice?: string;
}

export interface GatewayRequest {
  query?: Record<string, string | number | boolean | undefined>;
  headers?: Record<string, string | number | undefined>;
  json?: unknown;
  /** A chunk has been written out by the time the next is asked for, so its buffer may be reused. */
  body?: AsyncIterable<Uint8Array>;
  signal?: AbortSignal;
}

const MAX_ERROR_BYTES = 64 * 1024;
const MAX_JSON_BYTES = 256 * 1024 * 1024;

/** The gateway's HTTP API. An error that it answers is thrown as a RingvaultError with its reason. */
export class GatewayClient {
  readonly #locate: () => Promise<GatewayEndpoint>;

  /** `locate` is called for every request, so credentials may be renewed. */
  constructor(locate: () => Promise<GatewayEndpoint>) {
    this.#locate = locate;
  }

  /** Resolves with a successful response, which the caller must read or destroy. */
  async request(method: string, path: string, call: GatewayRequest = {}): Promise<IncomingMessage> {
    call.signal?.throwIfAborted();
    const response = await send(await this.#locate(), method, path, call);
    if (response.statusCode! >= 300) throw await errorOf(response);
    return response;
  }

  /** Resolves with undefined if the answer is empty. */
  async json<T>(method: string, path: string, call: GatewayRequest = {}): Promise<T> {
    const text = await readText(await this.request(method, path, call), MAX_JSON_BYTES);
    return (text ? JSON.parse(text) : undefined) as T;
  }
}

export function filePath(namespace: string, name: string, action?: string): string {
  for (const part of [namespace, name]) {
    // A URL would resolve these instead of carrying them.
    if (/^\.{0,2}$/.test(part)) throw new RingvaultError('Invalid', `"${part}" is not a name`);
  }
  const path = pathOf(namespace, name);
  return action ? `${path}/${action}` : path;
}

/** Whether the connection failed, as opposed to the gateway answering with an error. */
export function isBrokenConnection(error: unknown): boolean {
  return hasReason(error, 'Unavailable') && error.cause !== undefined;
}

async function send(
  endpoint: GatewayEndpoint,
  method: string,
  path: string,
  { query = {}, headers = {}, json, body, signal }: GatewayRequest,
): Promise<IncomingMessage> {
  const url = new URL(endpoint.url.replace(/\/$/, '') + path);
  for (const [key, value] of defined(query)) url.searchParams.set(key, value);
  const open = url.protocol === 'https:' ? (await import('node:https')).request : httpRequest;
  const request = open(url, { method, agent: endpoint.agent, headers: endpoint.headers, signal });
  for (const [key, value] of defined(headers)) request.setHeader(key, value);
  // Node's default agent would otherwise keep its five-second idle timer on a slow call.
  request.setTimeout(0);

  return new Promise((resolve, reject) => {
    request.on('response', (response) => {
      // The gateway answered early, so it wants no more of the body.
      response.on('close', () => request.writableEnded || request.destroy());
      resolve(response);
    });
    request.on('error', (cause) => {
      const advice = endpoint.advice ? `; ${endpoint.advice}` : '';
      const message = `no answer from the gateway at ${url.origin} (${messageOf(cause)})${advice}`;
      if (signal?.aborted) reject(signal.reason as Error);
      else if (cause instanceof RingvaultError) reject(cause);
      else reject(new RingvaultError('Unavailable', message, { cause }));
    });
    if (json !== undefined) {
      request.setHeader('content-type', 'application/json').end(JSON.stringify(json));
    } else if (body) {
      writeAll(request, body).catch((error: Error) => {
        reject(error);
        request.destroy();
      });
    } else {
      request.end();
    }
  });
}

/** Stops quietly if `request` fails, which reports that itself. Rejects only if `body` does. */
async function writeAll(request: Writable, body: AsyncIterable<Uint8Array>): Promise<void> {
  let wake: (failed: unknown) => void = () => undefined;
  request.once('close', () => wake(true));
  for await (const chunk of body) {
    if (request.destroyed) return;
    if (await new Promise((resolve) => request.write(chunk, (wake = resolve)))) return;
  }
  request.end();
}

function defined(
  values: Record<string, string | number | boolean | undefined>,
): [string, string][] {
  return Object.entries(values).flatMap(([k, v]) => (v === undefined ? [] : [[k, `${v}`]]));
}

export async function readText(response: IncomingMessage, limit: number): Promise<string> {
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    for await (const chunk of response as AsyncIterable<Buffer>) {
      if ((size += chunk.length) > limit) throw new Error(`it is over ${limit} bytes`);
      chunks.push(chunk);
    }
  } catch (cause) {
    const message = `cannot read the gateway's answer (${messageOf(cause)})`;
    throw new RingvaultError('Unavailable', message, { cause });
  }
  return Buffer.concat(chunks).toString();
}

async function errorOf(response: IncomingMessage): Promise<RingvaultError> {
  try {
    const text = await readText(response, MAX_ERROR_BYTES);
    const { reason, message } = JSON.parse(text) as Record<string, unknown>;
    if (typeof reason === 'string' && typeof message === 'string') {
      return new RingvaultError(reason, message);
    }
  } catch {
    // An answer to HEAD, or from a proxy: only the status says anything.
  }
  const status = response.statusCode!;
  const reasons: Record<number, string> = {
    401: 'Unauthorized',
    403: 'Forbidden',
    404: 'NotFound',
  };
  return new RingvaultError(
    reasons[status] ?? (status >= 500 ? 'Unavailable' : 'UnexpectedAnswer'),
    `the gateway answered ${status} ${response.statusMessage}`,
  );
}
