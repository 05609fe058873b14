import { randomBytes } from 'node:crypto';
import { messageOf } from '../../core/errors.js';
import type { Logger } from '../../core/log.js';
import { Event } from '../built-in.js';
import type { Kind, Metadata, ResourceClient } from './contract.js';

export type RecordEvent = (
  kind: Kind,
  about: Metadata,
  type: Event['type'],
  reason: string,
  message: string,
) => void;

/** Logs each Event and files it in the background; losing one harms nothing. */
export function eventRecorder(client: ResourceClient, component: string, log: Logger): RecordEvent {
  return ({ apiVersion, kind }, { name, namespace, uid }, type, reason, message) => {
    log[type === 'Warning' ? 'warn' : 'info']({ kind, namespace, name, reason }, message);
    const now = new Date().toISOString();
    client
      .create(Event, {
        // Kubernetes looks for the Events of cluster-scoped objects in `default`.
        metadata: {
          name: `${kind.toLowerCase()}.${randomBytes(10).toString('hex')}`,
          namespace: namespace ?? 'default',
        },
        involvedObject: { apiVersion, kind, name, namespace, uid },
        type,
        reason,
        message: message.slice(0, 1024),
        source: { component },
        firstTimestamp: now,
        lastTimestamp: now,
        count: 1,
      })
      .catch((error) => log.debug({ error: messageOf(error) }, 'could not file an Event'));
  };
}
