// What one auditor does for another, or for the gateway.
import express, { type ErrorRequestHandler, type Express } from 'express';
import { z } from 'zod';
import { messageOf, RingvaultError } from '../core/errors.js';
import { grantVerifier } from '../core/peer/grant.js';
import { FILE_ID_PATTERN } from '../core/peer/protocol.js';
import { AUDITOR_AUDIENCE, callAuditor } from '../crds/auditor-ring.js';
import { FileRecord } from '../crds/internal/file-record.js';
import { parse } from '../crds/schema/validate.js';
import type { Audits } from './audits.js';
import type { Context } from './context.js';
import { shareSchema, type Group } from './group.js';

const STATUS: Record<string, number> = { Invalid: 400, Refused: 403, NotFound: 404, Conflict: 409 };

const auditRequest = z.strictObject({
  file: z.string().regex(FILE_ID_PATTERN),
  full: z.boolean().default(false),
  /** Two auditors may disagree about the ring for a moment, so a request makes one hop at most. */
  forwarded: z.boolean().default(false),
});

export function auditorApi(context: Context, audits: Audits, group: Group): Express {
  const { client, credentials, membership, identity, ca, signal } = context;
  const { signer } = credentials;
  const verify = grantVerifier(AUDITOR_AUDIENCE, { ownerKeys: [], auditorKeys: [signer] });

  const app = express().disable('x-powered-by');
  app.use(async (request, _, next) => {
    await verify(request.headers.authorization?.replace(/^Bearer /, '') ?? '', 'audit');
    next();
  });
  app.use(express.json({ limit: '8mb' }));

  app.post('/v1/audits', async (request, response) => {
    const { file, full, forwarded } = parse(auditRequest, request.body, 'The request');
    const record = await client.get(FileRecord, { name: file });
    if (!record) throw new RingvaultError('NotFound', `there is no file ${file}`);
    const { auditPolicyName } = record.spec.head.spec;
    const owner = membership.ownerOf(file, auditPolicyName);
    if (!owner) {
      const message = `no auditor of the policy "${auditPolicyName}" is running; raise its replicas`;
      throw new RingvaultError('Unavailable', message);
    }
    if (owner.identity === identity || forwarded) {
      const scrub = full ? { bytesPerSecond: Infinity } : undefined;
      const audit = await audits.now(file, { challenges: true, inventory: true, scrub });
      response.json({ ...audit, auditor: identity });
    } else {
      const onward = { file, full, forwarded: true };
      response.json(await callAuditor(owner, '/v1/audits', onward, { signer, ca, signal }));
    }
  });

  app.post('/v1/pools', async (request, response) => {
    response.json(await group.accept(parse(shareSchema, request.body, 'The share')));
  });

  app.use(() => {
    throw new RingvaultError('NotFound', 'an auditor has no such route');
  });
  return app.use(sendError);
}

const sendError: ErrorRequestHandler = (error: unknown, _, response, next) => {
  if (response.headersSent) return next(error);
  // The body parser marks its errors as fit to be shown.
  const isBadBody = (error as { expose?: boolean }).expose;
  const fallback = isBadBody ? 'Invalid' : 'Unavailable';
  const reason = error instanceof RingvaultError ? (error.reason as string) : fallback;
  response.status(STATUS[reason] ?? 503).json({ reason, message: messageOf(error) });
};
