// The package's entry point. Each call connects as the command does, and leaves nothing open.
import type { WriteResult } from '../operator/gateway/api.js';
import { withConnection } from './connect/connect.js';
import type { ConnectOptions } from './connect/options.js';
import { readFile } from './files/read.js';
import { saveFile } from './files/save.js';
import type { Content, Download, GetOptions, PutOptions, SavedFile } from './files/types.js';
import { putFile } from './files/write.js';

export { RingvaultError } from '../core/errors.js';
export type { ConnectOptions, Content, Download, GetOptions, PutOptions, SavedFile, WriteResult };

export interface AuditOptions {
  /** Challenges the peers afresh. */
  now?: boolean;
  /** Checks every byte. */
  full?: boolean;
  timeoutMs?: number;
}

export interface Verdict {
  result: 'Passed' | 'Failed' | 'TimedOut' | 'Offline';
  time: string;
  message: string;
  failedPeers?: string[];
}

/** Stores `content` as the next version of the file, and resolves when that is Ready. */
export function put(
  name: string,
  content: Content,
  options: ConnectOptions & PutOptions = {},
): Promise<WriteResult> {
  return withConnection(options, (connection) => putFile(connection, name, content, options));
}

/** Reads the file into a path, which is replaced whole or not at all, or into a folder. */
export function get(
  name: string,
  destination: string,
  options?: ConnectOptions & GetOptions,
): Promise<SavedFile>;
/** Hands the file to `consume`, and resolves with what that gives. */
export function get<T>(
  name: string,
  consume: (download: Download) => Promise<T>,
  options?: ConnectOptions & GetOptions,
): Promise<T>;
export function get<T>(
  name: string,
  to: string | ((download: Download) => Promise<T>),
  options: ConnectOptions & GetOptions = {},
): Promise<SavedFile | T> {
  return withConnection<SavedFile | T>(options, (connection) =>
    typeof to === 'string'
      ? saveFile(connection, name, to, options)
      : readFile(connection, name, to, options),
  );
}

/** The file's latest verdict, or a fresh one. Damage is a verdict, and not an error. */
export async function audit(
  name: string,
  options: ConnectOptions & AuditOptions = {},
): Promise<Verdict> {
  const { auditFile } = await import('./audit/audit-file.js');
  return withConnection(options, (connection) => auditFile(connection, name, options));
}
