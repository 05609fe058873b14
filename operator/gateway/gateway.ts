import { setMaxListeners } from 'node:events';
import type { ServerResponse } from 'node:http';
import type { LimitFunction } from 'p-limit';
import { RingvaultError } from '../../core/errors.js';
import type { Vault } from '../vault/vault.js';
import type { Authorizer } from './authorizer.js';

/** What every route is given. */
export interface Gateway {
  vault: Vault;
  authorize: Authorizer;
  /** The installation's own. */
  namespace: string;
  /** The transfers that fit in memory at once. */
  transfers: LimitFunction;
}

const MAX_WAITING = 256;

export function inTurn<T>({ transfers }: Gateway, transfer: () => Promise<T>): Promise<T> {
  if (transfers.pendingCount < MAX_WAITING) return transfers(transfer);
  throw new RingvaultError(
    'Busy',
    `${MAX_WAITING} transfers are waiting already; try again later, or add gateway replicas`,
  );
}

/** Aborts when the response ends, its client leaves, or the gateway stops. */
export function whileConnected({ vault }: Gateway, response: ServerResponse): AbortSignal {
  const controller = new AbortController();
  const abort = (): void =>
    controller.abort(new RingvaultError('Interrupted', 'the connection was closed'));
  setMaxListeners(0, controller.signal);
  vault.signal.addEventListener('abort', abort, { signal: controller.signal });
  response.once('close', abort);
  if (response.destroyed) abort();
  return controller.signal;
}
