import { once } from 'node:events';
import {
  createServer,
  type IncomingMessage,
  type RequestListener,
  type ServerResponse,
} from 'node:http';
import type { AddressInfo } from 'node:net';

/** A loopback web server that lasts as long as the test, and remembers what it was asked. */
export async function webServer(defer, handler: RequestListener, host = '127.0.0.1') {
  const requests: IncomingMessage[] = [];
  const server = createServer((request, response) => {
    requests.push(request);
    handler(request, response);
  });
  await once(server.listen(0, host), 'listening');
  const stop = () => void server.close().closeAllConnections();
  defer(stop);
  return { url: `http://${host}:${(server.address() as AddressInfo).port}`, requests, stop };
}

/** Sends `bytes`, then closes the connection with the response unfinished. */
export function breakOff(response: ServerResponse, bytes: Uint8Array | string): void {
  response.write(bytes, () => response.socket?.end());
}
