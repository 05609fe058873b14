import express, {
  type ErrorRequestHandler,
  type Express,
  type RequestHandler,
  type Request,
  type Response,
} from 'express';
import { RingvaultError, hasReason, messageOf } from '../core/errors.js';
import type { Logger } from '../core/log.js';
import type { Grant, Verb } from '../core/peer/grant.js';
import { REFUSAL_STATUS, type Refusal } from '../core/peer/protocol.js';
import { MAX_SHARD_SIZE } from '../core/shard/merkle.js';
import { Call } from './call.js';
import type { AgentMetrics } from './metrics.js';
import type { Operation } from './operations.js';

export interface AppParts {
  operations: Record<string, Operation>;
  verify(token: string, verb: Verb): Promise<Grant>;
  health: RequestHandler;
  metrics: AgentMetrics;
  log?: Logger;
}

const REFUSALS = Object.keys(REFUSAL_STATUS);

/** Puts the grant check, the metrics and the error replies around each operation. */
export function createApp({ operations, verify, health, metrics, log }: AppParts): Express {
  const app = express().disable('x-powered-by').disable('etag');

  for (const [name, operation] of Object.entries(operations)) {
    app[operation.method](operation.path, async (request, response) => {
      const start = performance.now();
      let call: Call | undefined;
      let result = 'OK';
      try {
        const grant = await verify(tokenOf(request), operation.verb);
        call = new Call(request, response, grant.store);
        const reply = await operation.run(call);
        if (reply) response.json(reply);
        else if (!response.headersSent) response.status(204).end();
      } catch (error) {
        // A fault of our own says nothing about the data, so it must not read as `Missing`.
        const reason = hasReason(error, ...REFUSALS)
          ? (error.reason as Refusal)
          : 'BackendUnavailable';
        if (reason === 'BackendUnavailable')
          log?.error({ operation: name, err: error }, 'call failed');
        refuse(response, reason, messageOf(error));
        result = reason;
      }
      metrics.record(name, result, (performance.now() - start) / 1000, call);
    });
  }

  const unknown: RequestHandler = (_, response) =>
    refuse(response, 'Invalid', 'it has no such operation; is the agent older than its caller?');
  const malformed: ErrorRequestHandler = (error, _, response, next) =>
    response.headersSent ? next(error) : refuse(response, 'Invalid', 'the path is malformed');
  return app.use(health, unknown, malformed);
}

function tokenOf(request: Request): string {
  const token = /^Bearer (\S+)$/i.exec(request.headers.authorization ?? '')?.[1];
  if (!token) throw new RingvaultError('Refused', 'the call needs a grant, as a bearer token');
  return token;
}

function refuse(response: Response, reason: Refusal, message: string): void {
  // Node reads an unread body to its end, which lets the caller see the reply; but not any body.
  const { 'content-length': length, 'transfer-encoding': unsized } = response.req.headers;
  if (unsized || Number(length) > 2 * MAX_SHARD_SIZE) response.set('connection', 'close');
  response.status(REFUSAL_STATUS[reason]).json({ reason, message });
}
