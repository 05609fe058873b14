import type { AuditPolicy } from '../../crds/audit-policy.js';
import type { StoragePeer } from '../../crds/storage-peer.js';
import type { StoredFile } from '../../crds/stored-file.js';

export interface PeerWorkload {
  /** Where the agent answers, or will. */
  url: string;
  /** Why it may not answer yet, such as a pod that waits for its volume. */
  waiting?: string;
}

export interface AuditorWorkload {
  readyReplicas: number;
  selector?: string;
  waiting?: string;
}

export interface VolumeImport {
  /** Differs whenever the volume must be read anew. */
  fingerprint: string;
  /** Makes a bearer token that is good for uploading this content to this file, and nothing else. */
  uploadToken(): Promise<string>;
}

/**
 * How peers and auditors are run: as pods, or in local mode as processes.
 *
 * Each call is idempotent, is repeated every few seconds, and writes nothing when nothing differs.
 * A RingvaultError becomes the Ready condition. Remote peers never come here.
 */
export interface Workloads {
  ensurePeer(peer: StoragePeer): Promise<PeerWorkload>;
  /**
   * Stops a drained peer and deletes its volume. A deposed leader may call this late, so it must
   * spare a newer peer of the same name, which has another UID.
   */
  removePeer(peer: StoragePeer): Promise<void>;
  ensureAuditors(policy: AuditPolicy): Promise<AuditorWorkload>;
  /** Called once the policy is gone. */
  removeAuditors(policyName: string): Promise<void>;
  /** Has the file's volume uploaded to the gateway. Returns at once, and throws if that failed. */
  importVolume(file: StoredFile, request: VolumeImport): Promise<void>;
}
