import { AuditPolicy } from './audit-policy.js';
import { AuditLog } from './internal/audit-log.js';
import { FileRecord } from './internal/file-record.js';
import { NodeTable } from './internal/node-table.js';
import { Ring } from './internal/ring.js';
import type { Definition } from './schema/definition.js';
import { StoragePeer } from './storage-peer.js';
import { StoredFile } from './stored-file.js';

export const PUBLIC_KINDS: Definition[] = [StoragePeer, StoredFile, AuditPolicy];
export const INTERNAL_KINDS: Definition[] = [Ring, NodeTable, FileRecord, AuditLog];
