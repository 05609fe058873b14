export const GROUP = 'ringvault.dev';
export const API_VERSION = `${GROUP}/v1alpha1`;
/** The operator's own bookkeeping. People read it, but never need to write it. */
export const INTERNAL_API_VERSION = `internal.${GROUP}/v1alpha1`;

export const FINALIZER = `${GROUP}/finalizer`;

/** Each is a request: setting it to a new value asks once. */
export const ANNOTATIONS = {
  /** Any kind: reconcile now. A StoredFile also reads its source again. */
  reconcile: `${GROUP}/reconcile`,
  /** StoredFile: audit now. A value that starts with `full` checks every byte. */
  audit: `${GROUP}/audit`,
  /** StoragePeer: end its quarantine and reset its trust to 0. */
  pardon: `${GROUP}/pardon`,
} as const;

export const LABELS = {
  /** A StoredFile may read a Secret only if this is "true" on it. */
  source: `${GROUP}/source`,
  /** On an auditor's Lease and on an AuditLog: the AuditPolicy that it belongs to. */
  auditPolicy: `${GROUP}/audit-policy`,
} as const;
