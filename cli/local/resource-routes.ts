import { json, Router, type Request } from 'express';
import { RingvaultError } from '../../core/errors.js';
import type { Kind, ResourceClient } from '../../crds/client/contract.js';
import { RESOURCES_PATH } from './remote-resources.js';
import { LOCAL_KINDS } from './resource-folder.js';

const METHODS = [
  'get',
  'list',
  'create',
  'replace',
  'replaceStatus',
  'patch',
  'apply',
  'delete',
] as const;

/** The other end of `remoteResources`: what the API server is to kubectl. */
export function resourceRoutes(
  client: ResourceClient,
  authenticate: (request: Request) => void,
): Router {
  return Router()
    .use(RESOURCES_PATH, (request, _, next) => next(authenticate(request)))
    .post(
      `${RESOURCES_PATH}/:plural/:method`,
      json({ limit: '3mb' }),
      async (request, response) => {
        const kind = LOCAL_KINDS.find(({ plural }) => plural === request.params.plural);
        const method = METHODS.find((each) => each === request.params.method);
        if (!kind || !method || !Array.isArray(request.body))
          throw new RingvaultError('Invalid', 'local mode has no such kind or call');
        const call = client[method] as (kind: Kind, ...args: unknown[]) => Promise<unknown>;
        response.json(await call.call(client, kind, ...(request.body as unknown[])));
      },
    );
}
