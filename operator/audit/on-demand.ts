import { randomInt } from 'node:crypto';
import { Router } from 'express';
import { z } from 'zod';
import { RingvaultError } from '../../core/errors.js';
import { AUDITOR_LEASE_LABELS, callAuditor, liveAuditors } from '../../crds/auditor-ring.js';
import { Lease } from '../../crds/built-in.js';
import { whileConnected, type Gateway } from '../gateway/gateway.js';
import { FILE_ROUTE, findHead, queryOf, refOf } from '../gateway/routes/request.js';

/** Audits a file while the caller waits. Any auditor takes the request, and finds the file's owner. */
export function onDemandRoutes(gateway: Gateway): Router {
  const { vault, authorize, namespace } = gateway;
  return Router().post(`${FILE_ROUTE}/audit`, async (request, response) => {
    const ref = refOf(request);
    // The right to set the annotation that does the same.
    await authorize(request, { verb: 'update', resource: 'storedfiles', ...ref });
    const { full } = queryOf(request, { full: z.stringbool().optional() });
    const { id: file } = await findHead(vault, ref);
    const leases = await vault.client.list(Lease, { namespace, labels: AUDITOR_LEASE_LABELS });
    const auditors = liveAuditors(leases);
    if (!auditors.length) {
      throw new RingvaultError('Unavailable', "no auditor is running; raise a policy's replicas");
    }
    const access = {
      signer: vault.keys.forReading().auditor.signer,
      ca: vault.ca,
      signal: whileConnected(gateway, response),
    };
    const auditor = auditors[randomInt(auditors.length)]!;
    response.json(await callAuditor(auditor, '/v1/audits', { file, full }, access));
  });
}
