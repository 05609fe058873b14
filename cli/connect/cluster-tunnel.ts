import { Duplex } from 'node:stream';
import WebSocket from 'ws';
import { messageOf, RingvaultError } from '../../core/errors.js';
import type { Ref } from '../../crds/client/contract.js';
import { objectPath } from '../../crds/client/kube-paths.js';
import type { ApiServer } from '../../crds/client/kube-server.js';
import { Pod } from '../../operator/cluster/kinds.js';

// Every message starts with its channel, and each channel starts with the port's number.
const DATA_CHANNEL = 0;
const PORT_SIZE = 2;
const HANDSHAKE_TIMEOUT_MS = 30_000;
/** Keeps a load balancer from cutting a request that takes long to answer. */
const PING_MS = 15_000;

/**
 * A connection to a pod's port through the API server. Unlike the library's `PortForward`, it goes
 * no faster than the far end in either direction, so a transfer of any size fits in memory.
 */
export async function openTunnel(server: ApiServer, pod: Ref, port: number): Promise<Duplex> {
  const url = `${server.url}${objectPath(Pod, pod)}/portforward?ports=${port}`;
  const socket = new WebSocket(url, 'v4.channel.k8s.io', {
    ...((await server.credentials()) as WebSocket.ClientOptions),
    handshakeTimeout: HANDSHAKE_TIMEOUT_MS,
    perMessageDeflate: false,
  });
  return new Promise((resolve, reject) => {
    socket.once('open', () => resolve(streamOf(socket)));
    socket.on('error', (cause) => {
      const message = `cannot forward a port to the pod ${pod.name}: ${messageOf(cause)}`;
      reject(new RingvaultError('Unavailable', message, { cause }));
    });
    socket.once('unexpected-response', (_, { statusCode }) => {
      const message = `the API server answered ${statusCode} to a port-forward to ${pod.name}`;
      const advice = `ask for the Role ringvault-connect in ${pod.namespace}, or use --gateway`;
      reject(
        statusCode === 403
          ? new RingvaultError('Forbidden', `${message}; ${advice}`)
          : new RingvaultError(statusCode === 401 ? 'Unauthorized' : 'Unavailable', message),
      );
      socket.terminate();
    });
  });
}

function streamOf(socket: WebSocket): Duplex {
  const stream = new Duplex({
    allowHalfOpen: false,
    read: () => socket.resume(),
    write: (chunk: Buffer, _, done) =>
      socket.send(Buffer.concat([Buffer.of(DATA_CHANNEL), chunk]), done),
    final: (done) => {
      socket.close();
      done();
    },
    destroy: (error, done) => {
      socket.terminate();
      done(error);
    },
  });
  const started = new Set<number | undefined>();
  socket.on('message', (message: Buffer) => {
    const channel = message[0];
    const payload = message.subarray(started.has(channel) ? 1 : 1 + PORT_SIZE);
    if (message.length > 1) started.add(channel);
    if (payload.length === 0) return;
    if (channel !== DATA_CHANNEL) stream.destroy(new Error(payload.toString()));
    else if (!stream.push(payload)) socket.pause();
  });
  socket.on('error', (error) => stream.destroy(error));
  const pings = setInterval(() => socket.ping(), PING_MS).unref();
  socket.on('close', () => {
    clearInterval(pings);
    stream.push(null);
  });
  return stream;
}
