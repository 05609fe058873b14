import { Router } from 'express';
import { limitBandwidth } from '../../../core/bandwidth.js';
import { RingvaultError } from '../../../core/errors.js';
import { FILE_ID_PATTERN } from '../../../core/peer/protocol.js';
import { parseSize } from '../../../core/units.js';
import { prepare } from '../../audit/prepare.js';
import { verifyToken } from '../../vault/tokens.js';
import { every } from '../../vault/vault.js';
import { errorBody } from '../errors.js';
import { whileConnected, type Gateway } from '../gateway.js';
import { collect } from '../tasks/collect.js';
import { ingest } from '../tasks/ingest.js';
import { place } from '../tasks/place.js';
import { recode } from '../tasks/recode.js';
import { HEARTBEAT_MS, taskPath, type Task, type TaskLine } from '../tasks/task.js';

const TASKS = new Map<string, Task>(Object.entries({ ingest, place, collect, recode, prepare }));

export function taskRoutes(gateway: Gateway): Router {
  const { vault } = gateway;
  const { bandwidth, concurrency } = vault.settings.moves;
  const bytesPerSecond = parseSize(bandwidth) / concurrency || Infinity;

  return Router().post(taskPath(':name', ':fileId'), async (request, response) => {
    const { name, fileId } = request.params as { name: string; fileId: string };
    if (vault.keys.problem) await vault.keys.reload();
    if (!(await verifyToken(vault.keys.forWriting(), 'task', request.headers.authorization))) {
      throw new RingvaultError('Unauthorized', 'only the operator may start tasks');
    }
    const task = TASKS.get(name);
    if (!task || !FILE_ID_PATTERN.test(fileId))
      throw new RingvaultError('NotFound', 'there is no such task');

    const signal = whileConnected(gateway, response);
    const send = (line: TaskLine): boolean => response.write(`${JSON.stringify(line)}\n`);
    let sentBytes = 0;
    const pace = limitBandwidth(bytesPerSecond, signal);
    const sent = (bytes: number): Promise<void> => {
      sentBytes += bytes;
      return pace(bytes);
    };
    response.type('application/x-ndjson').flushHeaders();
    every(HEARTBEAT_MS, signal, () => response.writableEnded || send({ sentBytes }));
    await task({ vault, fileId, signal, sent }).then(
      () => send({ done: true }),
      (error) => send(errorBody(signal.aborted ? signal.reason : error, vault.log)),
    );
    response.end();
  });
}
