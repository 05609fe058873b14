// The minio package has no timeouts, and neither drains nor describes a reply that it could retry.
import http from 'node:http';
import https from 'node:https';
import type { ClientOptions } from 'minio';

const RETRIED_STATUSES = [408, 429, 499, 500, 502, 503, 504, 520];
const FULL_STATUS = 507;
/** Under the five seconds after which common servers drop an idle connection. */
const KEEP_ALIVE_MS = 4_000;
const MAX_SOCKETS = 64;

export class StatusError extends Error {
  readonly full: boolean;

  constructor(status: number) {
    super(`the S3 server answered HTTP ${status}`);
    this.full = status === FULL_STATUS;
  }
}

export function s3Transport(
  secure: boolean,
  timeoutMs: number,
): Pick<ClientOptions, 'transport' | 'transportAgent'> {
  const { request, Agent } = secure ? https : http;
  const send = (
    options: http.RequestOptions,
    onResponse: (response: http.IncomingMessage) => void,
  ): http.ClientRequest => {
    const call = request(options, (response) => {
      const status = response.statusCode!;
      if (status !== FULL_STATUS && !RETRIED_STATUSES.includes(status)) return onResponse(response);
      call.emit('error', new StatusError(status));
      call.destroy();
    });
    const giveUp = (): void => void call.destroy(new Error(`no reply within ${timeoutMs} ms`));
    const timer = setTimeout(giveUp, timeoutMs);
    return call.once('close', () => clearTimeout(timer));
  };
  return {
    transport: { request: send as typeof http.request },
    transportAgent: new Agent({ keepAlive: true, timeout: KEEP_ALIVE_MS, maxSockets: MAX_SOCKETS }),
  };
}
