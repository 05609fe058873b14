import { z } from 'zod';
import { SCHEME_NAMES } from '../audit/scheme.js';

const entry = z.object({
  height: z.int(),
  blocks: z.int(),
  bytes: z.int(),
  shardSize: z.int(),
  digest: z.string(),
  shards: z.array(z.string()),
});

const shape = z.object({ dataShards: z.int(), parityShards: z.int() });

/** Content on the ring: the root of its index, and how its blocks became shards. */
const tree = z.object({ root: entry, code: shape.extend({ blinded: z.boolean() }) });

/** A file key, sealed under the master key. The id stays when it is sealed anew. */
const wrappedKey = z.object({ id: z.string(), wrapped: z.string() });

const version = tree.extend({
  /** Random, and kept when the version is coded or encrypted anew. It is the ETag. */
  id: z.string(),
  number: z.int(),
  time: z.string(),
  key: wrappedKey,
  /** Unknown after an edit, which does not read the whole file. */
  sha256: z.string().optional(),
  fileName: z.string().optional(),
  deleted: z.object({ time: z.string(), purgeTime: z.string() }).optional(),
});

/** Audit material, sealed under the audit key. It is placed and collected like a version. */
const annex = tree.extend({
  /** Random. It names the annex's key, and its cursor in the record's status. */
  name: z.string(),
  scheme: z.enum(SCHEME_NAMES),
  /** How many one-time challenges it has ever been given. */
  challenges: z.int(),
  /** The record that has its cursor. A record restored from a backup has another UID. */
  recordUid: z.string(),
  /** A digest of what the scheme was last prepared for; empty until that has ended. */
  covers: z.string(),
});

/** What an interrupted upload had sent, kept so that it can resume. */
const upload = tree.extend({ key: wrappedKey, sha256: z.string(), expiryTime: z.string() });

const placement = z.object({
  /** Each shard is where at least one of these node tables says. A placed file has one. */
  epochs: z.array(z.int()),
  /** The peers that hold, or should hold, any of the file's shards. */
  holders: z.array(z.string()),
  /** The holders that never acknowledged some shard. */
  absent: z.array(z.string()),
});

export const headSchema = z.object({
  format: z.literal(1),
  id: z.string(),
  namespace: z.string(),
  name: z.string(),
  /** Grows with each change. It follows the clock, so that it also grows across a loss of state. */
  revision: z.int(),
  /** A random mark for each time the file was begun without knowing of an earlier head. */
  origins: z.array(z.string()),
  /** What the StoredFile asked for, so that it can be made again from the ring alone. */
  spec: z.object({
    redundancy: shape,
    auditPolicyName: z.string(),
    keepVersions: z.int(),
    deletionPolicy: z.enum(['Delete', 'Retain']),
  }),
  /** The key for new versions. */
  key: wrappedKey,
  /** The fingerprint of the source that the latest version came from. */
  source: z.string().optional(),
  /** Oldest first, deleted ones included. */
  versions: z.array(version),
  annexes: z.array(annex),
  upload: upload.optional(),
  placement,
});

export type Head = z.infer<typeof headSchema>;
export type Shape = z.infer<typeof shape>;
export type Tree = z.infer<typeof tree>;
export type WrappedKey = z.infer<typeof wrappedKey>;
export type Version = z.infer<typeof version>;
export type Annex = z.infer<typeof annex>;
export type Placement = z.infer<typeof placement>;

export function liveVersions(head: Head): Version[] {
  return head.versions.filter((each) => !each.deleted);
}

export function latestVersion(head: Head): Version | undefined {
  return head.versions.findLast((each) => !each.deleted);
}

/** Everything that the head keeps on the ring. */
export function treesOf(head: Head): Tree[] {
  return [...head.versions, ...head.annexes, ...(head.upload ? [head.upload] : [])];
}
