import express, { type Express } from 'express';
import pLimit from 'p-limit';
import type { Registry } from 'prom-client';
import { MAX_TRANSFERS } from '../../core/block/pool.js';
import { RingvaultError } from '../../core/errors.js';
import { delegatedRoutes } from '../audit/delegated.js';
import { evidenceRoutes } from '../audit/evidence.js';
import { onDemandRoutes } from '../audit/on-demand.js';
import { openVault, type VaultOptions } from '../vault/vault.js';
import type { Authorizer } from './authorizer.js';
import { errorHandler } from './errors.js';
import type { Gateway } from './gateway.js';
import { gatewayMetrics } from './metrics.js';
import { deleteRoutes } from './routes/delete.js';
import { readRoutes } from './routes/read.js';
import { recoverRoutes } from './routes/recover.js';
import { taskRoutes } from './routes/tasks.js';
import { writeRoutes } from './routes/write.js';

export interface GatewayOptions extends VaultOptions {
  authorize: Authorizer;
  /** Where the auditors' Leases are. */
  namespace: string;
  registry: Registry;
}

/** The gateway moves bytes, and keeps nothing: any replica can take any request. */
export async function startGateway(
  options: GatewayOptions,
): Promise<{ handler: Express; close(): void }> {
  const stop = new AbortController();
  const vault = await openVault(options, stop.signal);
  const gateway: Gateway = {
    vault,
    authorize: options.authorize,
    namespace: options.namespace,
    transfers: pLimit(MAX_TRANSFERS),
  };
  const metrics = gatewayMetrics(options.registry, gateway);
  const handler = express()
    .disable('x-powered-by')
    .disable('etag')
    .use(metrics.measure)
    .use(
      [readRoutes, writeRoutes, deleteRoutes, recoverRoutes, taskRoutes].map((routes) =>
        routes(gateway),
      ),
    )
    .use(onDemandRoutes(gateway), delegatedRoutes(gateway), evidenceRoutes(gateway))
    .use(({ method, path }) => {
      throw new RingvaultError('NotFound', `the gateway has no route ${method} ${path}`);
    })
    .use(metrics.noteFailure, errorHandler(options.log));
  return {
    handler,
    close: () =>
      stop.abort(new RingvaultError('Unavailable', 'the gateway is stopping; try again')),
  };
}
