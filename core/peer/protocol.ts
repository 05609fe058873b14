// What the client and the agent agree on. peer-image/openapi.yaml describes it for everyone else.

export const FILE_ID_PATTERN = /^[0-9a-f]{32}$/;
export const STORE_ID_PATTERN = /^[0-9a-f]{32}$/;
export const SHARD_NAME_PATTERN = /^[0-9a-f]{64}$/;

export const FENCE_HEADER = 'ringvault-fence';
export const REVISION_HEADER = 'ringvault-revision';

export const MAX_HEAD_SIZE = 2 * 1024 * 1024;
export const MAX_TAGS_SIZE = 1024 * 1024;
export const MAX_CHALLENGE_SIZE = 1024 * 1024;
/** The most names in one deletion, and the most items in one page of a listing. */
export const MAX_DELETIONS = 1000;
export const MAX_PAGE_ITEMS = 4096;

/** The reasons that an agent gives for not doing as asked, and the HTTP status of each. */
export const REFUSAL_STATUS = {
  Invalid: 400,
  Refused: 403,
  Missing: 404,
  Fenced: 409,
  WrongStore: 412,
  Busy: 429,
  BackendUnavailable: 503,
  Full: 507,
} as const;
export type Refusal = keyof typeof REFUSAL_STATUS;

export interface PeerInfo {
  store: string;
  /** The agent's release. */
  version: string;
  /** Both are absent for a bucket without a limit. `freeBytes` leaves out the reserve. */
  capacityBytes?: number;
  freeBytes?: number;
  /** Absent until a large store has been counted. */
  usedBytes?: number;
  full: boolean;
}

export interface ListedShard {
  name: string;
}

export interface ListedFile {
  id: string;
  hasShards: boolean;
}

export interface Page<Item> {
  items: Item[];
  /** Where the next page starts; absent on the last. */
  next?: string;
}

export interface StoredHead {
  revision: number;
  bytes: Uint8Array;
}
