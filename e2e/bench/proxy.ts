// A TCP proxy on loopback that holds every piece back for a while, as distance would.
import { once } from 'node:events';
import { connect, createServer, type AddressInfo, type Socket } from 'node:net';
import type { Bench } from './bench.js';

export interface Proxy {
  url: string;
  /** The time that it adds to a round trip, half in each direction. It may be changed. */
  delayMs: number;
}

export async function startProxy(bench: Bench, target: string): Promise<Proxy> {
  const proxy = { url: '', delayMs: 0 };
  const relay = (from: Socket, to: Socket): void => {
    const later = (step: () => unknown) =>
      proxy.delayMs ? setTimeout(step, proxy.delayMs / 2) : step();
    from.on('data', (piece) => later(() => to.write(piece)));
    from.on('close', () => later(() => to.end())).on('error', () => {});
  };
  const server = createServer({ noDelay: true }, (near) => {
    const far = connect({ host: '127.0.0.1', port: Number(new URL(target).port), noDelay: true });
    relay(near, far);
    relay(far, near);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  bench.defer(() => server.close());
  return Object.assign(proxy, {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
  });
}
