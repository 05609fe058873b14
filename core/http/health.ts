import type { IncomingMessage, ServerResponse } from 'node:http';
import { Gauge, Registry } from 'prom-client';
import { messageOf } from '../errors.js';
import { VERSION } from '../version.js';

export interface HealthOptions {
  /** What /metrics serves. */
  registry: Pick<Registry, 'metrics' | 'contentType'>;
  /** Fails /readyz by throwing or by returning false. */
  ready?: () => unknown;
}

/** A registry that holds `ringvault_build_info` for one component. */
export function createRegistry(component: string): Registry {
  const registry = new Registry();
  new Gauge({
    name: 'ringvault_build_info',
    help: 'Always 1; the labels name the component and its release.',
    labelNames: ['component', 'version'],
    registers: [registry],
  }).set({ component, version: VERSION }, 1);
  return registry;
}

/** Answers /healthz, /readyz and /metrics. Other requests go to `next`, or get a 404 without one. */
export function healthHandler({
  registry,
  ready,
}: HealthOptions): (request: IncomingMessage, response: ServerResponse, next?: () => void) => void {
  const pages = new Map<string | undefined, () => Promise<string>>([
    ['/healthz', async () => 'ok\n'],
    ['/metrics', () => registry.metrics()],
    [
      '/readyz',
      async () => {
        if ((await ready?.()) === false) throw new Error('not ready');
        return 'ok\n';
      },
    ],
  ]);
  return (request, response, next) => {
    const send = (status: number, text: string): void => {
      response.writeHead(status, { 'content-type': registry.contentType }).end(text);
    };
    const page = pages.get(request.url?.split('?', 1)[0]);
    if (!page) return next ? next() : send(404, 'not found\n');
    page().then(
      (text) => send(200, text),
      (error) => send(503, `${messageOf(error)}\n`),
    );
  };
}
