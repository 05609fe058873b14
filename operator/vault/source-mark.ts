// What a head remembers of its source: `spec:state`. Both are keyed, as auditors can read heads.
import { createHmac } from 'node:crypto';
import type { MasterKey } from '../../core/keys/master-key.js';
import { sourceSchema } from '../../crds/source.js';
import type { StoredFile } from '../../crds/stored-file.js';

export function sourceMark(key: MasterKey, file: StoredFile, fingerprint: string): string {
  return `${specMark(key, file)}:${digest(key, fingerprint)}`;
}

/** Whether the content came from the source that the spec names now, in whatever state. */
export function isFromSpec(key: MasterKey, file: StoredFile, mark: string | undefined): boolean {
  return !!mark?.startsWith(`${specMark(key, file)}:`);
}

function specMark(key: MasterKey, { spec }: StoredFile): string {
  // Parsing puts the fields in one order.
  return digest(key, JSON.stringify(sourceSchema.parse(spec.source)));
}

function digest(key: MasterKey, text: string): string {
  return createHmac('sha256', key.derive('sources')).update(text).digest('hex').slice(0, 32);
}
