import { RingvaultError } from '../errors.js';
import type { Refusal } from './protocol.js';

/**
 * The agent's own refusals, and three that the client finds:
 * - `Offline`: no connection was made, or it broke.
 * - `TimedOut`: the peer took the connection, then stalled.
 * - `BadReply`: the reply was malformed, of the wrong length, or too long.
 */
export type PeerReason = Refusal | 'Offline' | 'TimedOut' | 'BadReply';

export class PeerError extends RingvaultError {
  declare readonly reason: PeerReason;
  override readonly name = 'PeerError';

  constructor(
    readonly peer: string,
    reason: PeerReason,
    detail: string,
    options?: ErrorOptions,
  ) {
    super(reason, `peer ${peer}: ${detail}`, options);
  }
}
