import type { AuditPolicy } from '../../crds/audit-policy.js';
import type { Cache } from '../../crds/client/cache.js';
import type { FileRecord } from '../../crds/internal/file-record.js';
import type { StoredFile } from '../../crds/stored-file.js';
import type { Runtime } from '../runtime/reconciler.js';
import type { Vault } from '../vault/vault.js';
import type { RunTask } from './task-client.js';
import type { Workloads } from './workloads.js';

/** What every controller is given. */
export interface Context extends Runtime {
  vault: Vault;
  files: Cache<StoredFile>;
  records: Cache<FileRecord>;
  policies: Cache<AuditPolicy>;
  /** Throws while there is no master key. */
  workloads(): Workloads;
  runTask: RunTask;
  /** How often anything that no watch reports is looked at. */
  intervalMs: number;
}
