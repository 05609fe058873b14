// What the four proof schemes have in common. A scheme draws challenges and judges answers; sending,
// retrying and trust are the auditor's business.
import type { Code, Entry, StripeReader } from '../block/stripe.js';

export const SCHEME_NAMES = ['Merkle', 'HashChallenge', 'ParityToken', 'BLS'] as const;
export type SchemeName = (typeof SCHEME_NAMES)[number];

/** How many leaves, chunks, rows or pieces one challenge covers. */
export const SAMPLES_PER_CHALLENGE = 16;

/** A shard, and what the node table needs in order to say who holds it. */
export interface ShardRef {
  name: string;
  size: number;
  /** The hash that names the stripe's slot. */
  stripe: string;
  width: number;
  column: number;
  /** How many blocks precede its own in the newest version that has it, where that was proven. */
  rank?: number;
}

export interface OpenTree {
  root: Entry;
  code: Code;
  reader: StripeReader;
}

export interface OpenAnnex extends OpenTree {
  id: string;
  scheme: SchemeName;
  /** How many one-time challenges it holds, and how many of them are known to be spent. */
  challenges: number;
  used: number;
}

/** A file as an auditor sees it. Nothing here reads its content. */
export interface AuditedFile {
  id: string;
  /** The kept versions, oldest first. */
  versions: OpenTree[];
  annexes: OpenAnnex[];
  auditKey: Uint8Array;
  /** The peer that must have this shard now, if any can be held to account for it. */
  holderOf(shard: ShardRef): string | undefined;
  /** Durably advances an annex's cursor by `count`, and returns where it stood. */
  reserve(annex: string, count: number): Promise<number>;
}

export interface Visit {
  file: AuditedFile;
  /** How many challenges each peer is due. */
  challenges: ReadonlyMap<string, number>;
}

/** What one peer is asked. It may be sent again unchanged. */
export interface Request {
  peer: string;
  /** The prover to call, which in a follow-up may be another scheme's. */
  scheme: SchemeName;
  body: Uint8Array;
  maxBytes: number;
  /** What stays unproven if no answer ever comes: one entry for each challenge in the request. */
  subjects: Subject[];
}

export interface Subject {
  file: string;
  shards: ShardRef[];
}

/** How one peer did in one challenge about one file. */
export interface Finding {
  peer: string;
  file: string;
  /** Empty if the peer passed. */
  damaged: ShardRef[];
  /** The peer lacked BLS tags, which is no fault of its own. They should be refilled. */
  untagged?: boolean;
}

export interface Outcome {
  findings: Finding[];
  /** What must be asked next to find out more, such as the halves of a failed batch. */
  next: Challenge[];
}

export interface Challenge {
  requests: Request[];
  /**
   * Judges answers, given in the order of `requests`. No bytes make it throw. A request without an
   * answer gets no finding: call again with the late answer alone. A malformed or endless reply
   * is the empty answer.
   */
  verify(answers: (Uint8Array | undefined)[]): Promise<Outcome>;
}

export interface Scheme {
  /** Draws nothing for a file that is not prepared, or for a peer that holds none of it. */
  challenge(visits: Visit[], signal: AbortSignal): Promise<Challenge[]>;
}

/** A challenge of one request. */
export function askOne(
  request: Request,
  judge: (answer: Uint8Array) => Outcome | Promise<Outcome>,
): Challenge {
  return {
    requests: [request],
    verify: async ([answer]) => (answer ? judge(answer) : { findings: [], next: [] }),
  };
}

/** The shards that some samples touch, each once. */
export function shardsOf(samples: readonly { shard: ShardRef }[]): ShardRef[] {
  return [...new Map(samples.map(({ shard }) => [shard.name, shard])).values()];
}
