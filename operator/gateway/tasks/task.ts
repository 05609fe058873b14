// The work that the controllers hand to a gateway. Every task is idempotent: it reads what is due
// from the record, so one that is repeated, late or cut off does no harm.
import type { Vault } from '../../vault/vault.js';

export type TaskName = 'ingest' | 'place' | 'collect' | 'recode' | 'prepare';

export interface TaskContext {
  vault: Vault;
  fileId: string;
  /** Aborts when the controller hangs up. */
  signal: AbortSignal;
  /** Reports bytes written, and holds the task back to its share of the bandwidth. */
  sent(bytes: number): Promise<void>;
}

export type Task = (context: TaskContext) => Promise<void>;

/** A task's answer is one of these per line: progress, as a sign of life too, and then its end. */
export type TaskLine = { sentBytes: number } | { done: true } | { reason: string; message: string };

export const HEARTBEAT_MS = 2000;

export function taskPath(name: string, fileId: string): string {
  return `/internal/tasks/${name}/${fileId}`;
}
