import { once } from 'node:events';
import { request as http, type IncomingMessage } from 'node:http';
import { request as https } from 'node:https';
import { createInterface } from 'node:readline';
import { messageOf, RingvaultError } from '../../core/errors.js';
import { HEARTBEAT_MS, taskPath, type TaskLine, type TaskName } from '../gateway/tasks/task.js';
import type { Keys } from '../vault/keys.js';
import { signToken } from '../vault/tokens.js';

export interface GatewayAddress {
  url: string;
  ca?: () => string;
}

export type RunTask = (
  name: TaskName,
  fileId: string,
  signal: AbortSignal,
  progress?: (sentBytes: number) => void,
) => Promise<void>;

const SILENCE_MS = 15 * HEARTBEAT_MS;

/** Hanging up ends the task. Each has a connection of its own, so they spread over the replicas. */
export function taskClient(gateway: GatewayAddress, keys: Keys): RunTask {
  return async (name, fileId, signal, progress) => {
    const authorization = `Bearer ${await signToken(keys.forWriting(), 'task', {})}`;
    const request = (gateway.url.startsWith('https:') ? https : http)(
      gateway.url + taskPath(name, fileId),
      {
        method: 'POST',
        headers: { authorization },
        ca: gateway.ca?.(),
        agent: false,
        timeout: SILENCE_MS,
        signal,
      },
    );
    request.on('timeout', () => request.destroy(new Error('it fell silent'))).on('error', () => {});
    try {
      const [response] = (await once(request.end(), 'response')) as [IncomingMessage];
      for await (const text of createInterface({ input: response })) {
        const line = JSON.parse(text) as TaskLine;
        if ('done' in line) return;
        if ('reason' in line) throw new RingvaultError(line.reason, line.message);
        progress?.(line.sentBytes);
      }
      throw new Error('it hung up');
    } catch (cause) {
      if (cause instanceof RingvaultError) throw cause;
      throw new RingvaultError(
        'GatewayUnavailable',
        `the gateway did not finish the work (${messageOf(cause)}); it will be asked again`,
        { cause },
      );
    } finally {
      request.destroy();
    }
  };
}
