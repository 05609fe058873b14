import { setTimeout as sleep } from 'node:timers/promises';
import { hasReason, RingvaultError } from '../../core/errors.js';
import type { Kind } from '../../crds/client/contract.js';
import { API_VERSION } from '../../crds/names.js';
import type { StoredFile } from '../../crds/stored-file.js';
import type { WriteResult } from '../../operator/gateway/api.js';
import type { Connection } from '../connect/connection.js';
import type { WriteOptions } from './types.js';

/** The kind without its schema, which would take longer to load than a small `put` takes to run. */
const STORED_FILE: Kind<StoredFile> = {
  apiVersion: API_VERSION,
  kind: 'StoredFile',
  plural: 'storedfiles',
  namespaced: true,
};
const DEFAULT_TIMEOUT_MS = 300_000;

/**
 * Waits until the StoredFile shows a write as Ready. A write that missed peers is durable but will
 * not be Ready until they are back, so it returns at once, with their names.
 */
export async function untilReady(
  { resources, namespace }: Connection,
  name: string,
  result: WriteResult,
  { timeoutMs = DEFAULT_TIMEOUT_MS, signal }: WriteOptions,
): Promise<WriteResult> {
  const started = Date.now();
  const stored = `version ${result.version} of ${name} is stored`;
  while (!result.absent.length) {
    let file: StoredFile | undefined;
    try {
      file = await resources.get(STORED_FILE, { name, namespace });
    } catch (error) {
      // Somebody may be allowed to write content and not to see the resource.
      if (hasReason(error, 'Forbidden')) break;
      throw error;
    }
    if (!file) throw new RingvaultError('Conflict', `${name} was deleted just after this write`);
    const { version = 0, observedGeneration, conditions = [] } = file.status ?? {};
    const ready = conditions.find(({ type }) => type === 'Ready');
    const current = version >= result.version && observedGeneration === file.metadata.generation;
    if (current && ready?.status === 'True') break;
    const why = current ? ready?.message : 'the operator has not seen it; is it running?';
    if (current && conditions.some(({ type }) => type === 'Stalled')) {
      throw new RingvaultError('NotReady', `${stored}, but the file is not Ready: ${why}`);
    }
    const waited = Date.now() - started;
    if (waited >= timeoutMs) {
      throw new RingvaultError('TimedOut', `${stored}, but the file is not Ready yet: ${why}`);
    }
    await sleep(Math.min(5 + waited / 5, 1000), undefined, { signal });
  }
  return result;
}
