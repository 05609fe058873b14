// What reads and writes take and give. The library exports these, so they import nothing.

/** A path, some bytes, or a stream of them. */
export type Content = string | Uint8Array | AsyncIterable<Uint8Array>;

export type OnProgress = (done: number, total: number | undefined) => void;

export interface TransferOptions {
  onProgress?: OnProgress;
  signal?: AbortSignal;
}

export interface WriteOptions extends TransferOptions {
  /** Write only if the latest version still has this ETag. */
  ifMatch?: string;
  /** How long to wait for Ready once the content is stored. */
  timeoutMs?: number;
}

export interface PutOptions extends WriteOptions {
  /** Data and parity shards, such as `4+2`. */
  redundancy?: string;
  copies?: number;
  /** The name of an AuditPolicy. */
  policy?: string;
  /** The file's own name; by default the last part of its path. */
  fileName?: string;
  /** Store nothing unless the content has this digest. */
  sha256?: string;
}

export interface GetOptions extends TransferOptions {
  /** From 1; the latest by default. */
  version?: number;
  /** As in HTTP, ends included: `0-99`, `100-` or `-100`. */
  range?: string;
}

export interface Download {
  version: number;
  /** Of what was asked for: the range, or the whole version. */
  size: number;
  fileName?: string;
  /** Yields every byte or throws. */
  chunks: AsyncIterable<Uint8Array>;
}

export interface SavedFile {
  path: string;
  version: number;
  size: number;
}
