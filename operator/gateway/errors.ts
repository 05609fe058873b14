import type { ErrorRequestHandler } from 'express';
import { messageOf, RingvaultError } from '../../core/errors.js';
import type { Logger } from '../../core/log.js';
import type { ErrorBody } from './api.js';

const REASONS: Record<number, string[]> = {
  400: ['Invalid', 'OutOfRange', 'ChecksumMismatch', 'Interrupted'],
  401: ['Unauthorized'],
  403: ['Forbidden'],
  404: ['NotFound'],
  409: [
    'Conflict',
    'AlreadyExists',
    'SessionLost',
    'HasSource',
    'TooManyVersions',
    'PolicyNotFound',
  ],
  412: ['PreconditionFailed'],
  413: ['TooLarge'],
  416: ['RangeNotSatisfiable'],
  429: ['Busy'],
  500: ['InternalError'],
  507: ['PeersFull'],
};

export function errorBody(error: unknown, log: Logger): ErrorBody {
  if (error instanceof RingvaultError) return { reason: error.reason, message: error.message };
  // Express marks the requests that it cannot parse.
  const status = (error as { status?: number } | undefined)?.status;
  if (status && status < 500)
    return { reason: status === 413 ? 'TooLarge' : 'Invalid', message: messageOf(error) };
  log.error({ err: error }, 'unexpected failure');
  return { reason: 'InternalError', message: messageOf(error) };
}

export function errorHandler(log: Logger): ErrorRequestHandler {
  // eslint-disable-next-line @typescript-eslint/no-unused-vars -- express counts the parameters
  return (error, request, response, _next) => {
    const body = errorBody(error, log);
    // Only a broken connection can tell a client that a body is not whole.
    if (response.headersSent) return void response.destroy();
    const status = Number(
      Object.entries(REASONS).find(([, reasons]) => reasons.includes(body.reason))?.[0] ?? 503,
    );
    if (status === 401) response.set('www-authenticate', 'Bearer');
    if ([429, 503, 507].includes(status)) response.set('retry-after', status === 507 ? '60' : '5');
    response.status(status).json(body);
    // Closing on unread bytes would reset the connection before the client has the answer.
    request.resume();
  };
}
