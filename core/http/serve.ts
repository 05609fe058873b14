import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import http from 'node:http';
import https from 'node:https';
import { isIPv6, type AddressInfo, type Socket } from 'node:net';
import { join } from 'node:path';
import { createSecureContext, type SecureContextOptions } from 'node:tls';
import { RingvaultError, messageOf } from '../errors.js';
import type { Logger } from '../log.js';

export interface ServeOptions {
  /** Loopback by default. */
  host?: string;
  /** A free one by default. */
  port?: number;
  /** A folder with tls.crt and tls.key. Without it, the server speaks plain HTTP. */
  tlsDir?: string;
  /**
   * Makes the server ask clients for a certificate from this CA (PEM). One is not required, so look
   * at `socket.authorized`. It is called again whenever `tlsDir` is read.
   */
  clientCa?: () => string | undefined;
  /** How often `tlsDir` is read again. */
  reloadMs?: number;
  /** How long `close` lets requests in flight run before it cuts them. */
  graceMs?: number;
  log?: Logger;
}

export interface Serving {
  url: string;
  close(): Promise<void>;
}

const SERVER_OPTIONS = {
  // An upload may take hours, so only its headers have a deadline.
  requestTimeout: 0,
  headersTimeout: 60_000,
  // Longer than our clients keep an idle connection, so that they are the ones to close it.
  keepAliveTimeout: 65_000,
  keepAlive: true,
  keepAliveInitialDelay: 60_000,
};

export async function serve(
  handler: http.RequestListener,
  options: ServeOptions = {},
): Promise<Serving> {
  const { host = '127.0.0.1', port = 0, tlsDir, graceMs = 10_000 } = options;
  const server = tlsDir ? await tlsServer(tlsDir, options) : http.createServer(SERVER_OPTIONS);
  const close = gracefulClose(server, graceMs);
  server.on('request', handler);
  try {
    await once(server.listen(port, host), 'listening');
  } catch (cause) {
    const message = `cannot listen on ${host}:${port} (${messageOf(cause)}); choose another address`;
    throw new RingvaultError('CannotListen', message, { cause });
  }
  const reachable = host === '0.0.0.0' || host === '::' ? '127.0.0.1' : host;
  const name = isIPv6(reachable) ? `[${reachable}]` : reachable;
  const bound = (server.address() as AddressInfo).port;
  return { url: `${tlsDir ? 'https' : 'http'}://${name}:${bound}`, close };
}

function gracefulClose(server: http.Server, graceMs: number): () => Promise<void> {
  const sockets = new Set<Socket>();
  server.on('connection', (socket: Socket) => {
    sockets.add(socket.once('close', () => sockets.delete(socket)));
  });
  let closed: Promise<void> | undefined;
  const close = async (): Promise<void> => {
    // A connection that is busy now would otherwise be kept alive after its reply.
    const sweep = setInterval(() => server.closeIdleConnections(), 20);
    const cut = setTimeout(() => sockets.forEach((socket) => socket.destroy()), graceMs);
    await new Promise((resolve) => server.close(resolve));
    clearInterval(sweep);
    clearTimeout(cut);
  };
  return () => (closed ??= close());
}

/** Polls, because a Secret mount changes by swapping a symbolic link, which file watches miss. */
async function tlsServer(dir: string, options: ServeOptions): Promise<https.Server> {
  const { clientCa, log, reloadMs = 5_000 } = options;
  let current = await readTls(dir, clientCa?.());
  const server = https.createServer({
    ...SERVER_OPTIONS,
    ...current,
    requestCert: Boolean(clientCa),
    rejectUnauthorized: false,
  });
  const reload = async (): Promise<void> => {
    const next = await readTls(dir, clientCa?.());
    if (JSON.stringify(next) === JSON.stringify(current)) return;
    server.setSecureContext(next);
    current = next;
    log?.info({ dir }, 'reloaded the TLS certificate');
  };
  const keepOld = (error: unknown): void => log?.warn(`${messageOf(error)}; keeping the old one`);
  return server.once('listening', () => {
    const timer = setInterval(() => void reload().catch(keepOld), reloadMs).unref();
    server.once('close', () => clearInterval(timer));
  });
}

async function readTls(dir: string, clientCa?: string): Promise<SecureContextOptions> {
  const read = (name: string): Promise<string> => readFile(join(dir, name), 'utf8');
  try {
    const [cert, key] = await Promise.all([read('tls.crt'), read('tls.key')]);
    // An empty list trusts no client, where no list would trust every public CA.
    const files = { cert, key, ca: clientCa ? [clientCa] : [] };
    createSecureContext(files);
    return files;
  } catch (cause) {
    const message = `${dir} must hold a matching tls.crt and tls.key (${messageOf(cause)})`;
    throw new RingvaultError('BadCertificate', message, { cause });
  }
}
