import type { Logger } from '../../core/log.js';
import type { Backend } from '../backend/backend.js';
import { Fences } from './fences.js';
import { Heads } from './heads.js';
import { Identity } from './identity.js';
import { Shards } from './shards.js';
import { Space } from './space.js';

/** Everything that a peer keeps, on any backend. */
export interface Store {
  identity: Identity;
  space: Space;
  fences: Fences;
  heads: Heads;
  shards: Shards;
}

export function openStore(
  backend: Backend,
  capacityBytes: number | undefined,
  log?: Logger,
): Store {
  const space = new Space(backend, capacityBytes);
  const identity = new Identity(backend, (store) => {
    log?.info({ store }, 'found a store');
    space.forget();
  });
  return {
    identity,
    space,
    fences: new Fences(backend, space),
    heads: new Heads(backend, space),
    shards: new Shards(backend, space),
  };
}
