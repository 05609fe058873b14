import type { ErrorRequestHandler, Request, RequestHandler, Response } from 'express';
import { Counter, Gauge, Histogram, type Registry } from 'prom-client';
import type { Gateway } from './gateway.js';

const OPERATIONS = ['read', 'write', 'delete', 'other'] as const;
const RESULTS = ['success', 'refused', 'error', 'interrupted'] as const;

const BY_METHOD: Record<string, (typeof OPERATIONS)[number]> = {
  GET: 'read',
  HEAD: 'read',
  PUT: 'write',
  PATCH: 'write',
  DELETE: 'delete',
};
const CONTENT_PATH = /^\/v1\/namespaces\/[^/]+\/files\/[^/]+$/;

export interface GatewayMetrics {
  /** Goes before the routes. */
  measure: RequestHandler;
  /** Goes before the error handler, to tell a body that we broke off from one that the client did. */
  noteFailure: ErrorRequestHandler;
}

export function gatewayMetrics(registry: Registry, { transfers }: Gateway): GatewayMetrics {
  const registers = [registry];
  const requests = new Counter({
    name: 'ringvault_gateway_requests_total',
    help: 'Requests that have ended, by what they asked for and how they went.',
    labelNames: ['operation', 'result'],
    registers,
  });
  const duration = new Histogram({
    name: 'ringvault_gateway_request_duration_seconds',
    help: 'How long successful requests took, with their bodies.',
    labelNames: ['operation'],
    buckets: [0.025, 0.1, 0.5, 2.5, 10, 60, 600],
    registers,
  });
  new Gauge({
    name: 'ringvault_gateway_transfers',
    help: 'Transfers that are running, or waiting for their turn.',
    labelNames: ['state'],
    registers,
    collect() {
      this.set({ state: 'running' }, transfers.activeCount);
      this.set({ state: 'waiting' }, transfers.pendingCount);
    },
  });
  for (const operation of OPERATIONS) {
    duration.zero({ operation });
    for (const result of RESULTS) requests.inc({ operation, result }, 0);
  }

  const brokenOff = new WeakSet<Response>();
  const resultOf = (response: Response): (typeof RESULTS)[number] => {
    if (response.statusCode >= 500 || brokenOff.has(response)) return 'error';
    if (response.statusCode >= 400) return 'refused';
    return response.writableEnded ? 'success' : 'interrupted';
  };
  return {
    measure(request, response, next) {
      const operation = operationOf(request);
      const stopTimer = duration.startTimer({ operation });
      response.once('close', () => {
        const result = resultOf(response);
        requests.inc({ operation, result });
        if (result === 'success') stopTimer();
      });
      next();
    },
    noteFailure(error, _request, response, next) {
      if (response.headersSent) brokenOff.add(response);
      next(error);
    },
  };
}

function operationOf({ method, path }: Request): (typeof OPERATIONS)[number] {
  return (CONTENT_PATH.test(path) && BY_METHOD[method]) || 'other';
}
