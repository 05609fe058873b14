import type { IncomingMessage } from 'node:http';

/** What a request needs, in the words of Kubernetes RBAC. */
export interface Access {
  verb: 'get' | 'list' | 'create' | 'update' | 'delete';
  /** In the group ringvault.dev. */
  resource: 'storedfiles';
  subresource?: 'content';
  /** All namespaces when omitted. */
  namespace?: string;
  name?: string;
}

/** Resolves if the caller may; else throws a RingvaultError, `Unauthorized` or `Forbidden`. */
export type Authorizer = (request: IncomingMessage, access: Access) => Promise<void>;
