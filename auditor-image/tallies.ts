import { emptyTally, type StatementOf } from '../core/audit/history.js';
import type { Verdict } from '../core/audit/standing.js';

type ByPeer = StatementOf<'Tally'>['peers'];

/** The verdicts that the history does not have yet. */
export class Tallies {
  #since = new Date();
  // Keyed by peers' names, of which "constructor" is a valid one.
  #peers = new Map<string, ByPeer[string]>();

  add(peer: string, scheme: string, verdict: Verdict): void {
    const schemes = this.#peers.get(peer) ?? {};
    (schemes[scheme] ??= emptyTally())[verdict]++;
    this.#peers.set(peer, schemes);
  }

  /** If `write` fails it may still have written, so its verdicts are dropped rather than doubled. */
  async drain(write: (since: Date, peers: ByPeer) => Promise<void>): Promise<void> {
    if (!this.#peers.size) return;
    const [since, peers] = [this.#since, Object.fromEntries(this.#peers)];
    [this.#since, this.#peers] = [new Date(), new Map<string, ByPeer[string]>()];
    await write(since, peers);
  }
}
