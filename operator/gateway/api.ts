// The gateway's wire types. Clients import this, so it must stay free of heavy imports.
//
// Under /v1/namespaces/{namespace}/files/{name}:
//   PUT    ?redundancy=4+2 | copies=2, policy=, fileName=, sha256=, resume=OFFSET → WriteResult
//   PATCH  ?at=OFFSET|end, remove=BYTES; the body is inserted                     → WriteResult
//   GET, HEAD  ?version=N, with Range
//   DELETE ?purge=true                                                            → 204
//   GET  /versions                                                                → VersionInfo[]
//   GET  /upload        what an interrupted PUT had sent                          → UploadInfo
//   POST /rollback?version=N, /undelete, /reencrypt                               → WriteResult
//   POST /audit?full=true   a fresh audit → the verdict, and the auditor that gave it
// And: GET /v1/deleted?namespace= → DeletedFile[]; POST /v1/recover → Recovery.
// GET /v1/evidence?seconds=N → the SealedEvidence that a report is made from.
// Writes honour If-Match and If-None-Match. Every error is an ErrorBody.

export const HEADERS = { version: 'ringvault-version', sha256: 'ringvault-sha256' } as const;

export interface ErrorBody {
  reason: string;
  message: string;
}

export interface VersionInfo {
  version: number;
  etag: string;
  time: string;
  size: number;
  sha256?: string;
  fileName?: string;
  redundancy: string;
}

/** The version is durable, and the StoredFile's status follows shortly. */
export interface WriteResult extends VersionInfo {
  /** What went to the peers. Shards that they had already do not count. */
  sentBytes: number;
  /** Peers that missed shards. If any did, the file is Degraded and not Ready until it is whole. */
  absent: string[];
}

/** If its first `size` bytes have this digest, a client may PUT the rest with `?resume=size`. */
export interface UploadInfo {
  size: number;
  sha256: string;
  expiryTime: string;
}

export interface DeletedFile {
  namespace: string;
  name: string;
  size: number;
  versions: number;
  /** Both are absent for retained content, which is kept until somebody purges it. */
  deleteTime?: string;
  purgeTime?: string;
}

export interface Recovery {
  /** Each as `namespace/name`. */
  recovered: string[];
  existing: string[];
  /** These stay deleted, and can be brought back until they are purged. */
  deleted: string[];
  failed: { file: string; message: string }[];
  /** Peers that did not answer. Files that only they know of were missed. */
  unreachable: string[];
}

export function filePath(namespace: string, name: string): string {
  return `/v1/namespaces/${encodeURIComponent(namespace)}/files/${encodeURIComponent(name)}`;
}
