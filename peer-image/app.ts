import type { IncomingMessage, RequestListener, ServerResponse } from 'node:http';
import { Router, type Request, type RequestHandler, type Response } from 'express';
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
export function createApp({ operations, verify, health, metrics, log }: AppParts): RequestListener {
  // Only the router: an app swaps each request's prototype, which slows all of Node's code on it.
  const router = Router();

  for (const [name, operation] of Object.entries(operations)) {
    router[operation.method](operation.path, async (request, response) => {
      const start = performance.now();
      let call: Call | undefined;
      let result = 'OK';
      try {
        const grant = await verify(tokenOf(request), operation.verb);
        call = new Call(request, response, grant.store);
        const reply = await operation.run(call);
        if (reply) sendJson(response, 200, reply);
        else if (!response.headersSent) response.writeHead(204).end();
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

  router.use(health, (_, response) =>
    refuse(response, 'Invalid', 'it has no such operation; is the agent older than its caller?'),
  );
  return (request, response) =>
    router(request as Request, response as Response, () => {
      if (response.headersSent) response.destroy();
      else refuse(response, 'Invalid', 'the path is malformed');
    });
}

function tokenOf(request: IncomingMessage): string {
  const token = /^Bearer (\S+)$/i.exec(request.headers.authorization ?? '')?.[1];
  if (!token) throw new RingvaultError('Refused', 'the call needs a grant, as a bearer token');
  return token;
}

function refuse(response: ServerResponse, reason: Refusal, message: string): void {
  // Node reads an unread body to its end, which lets the caller see the reply; but not any body.
  const { 'content-length': length, 'transfer-encoding': unsized } = response.req.headers;
  if (unsized || Number(length) > 2 * MAX_SHARD_SIZE) response.setHeader('connection', 'close');
  sendJson(response, REFUSAL_STATUS[reason], { reason, message });
}

function sendJson(response: ServerResponse, status: number, value: object): void {
  response.statusCode = status;
  response.setHeader('content-type', 'application/json; charset=utf-8').end(JSON.stringify(value));
}
