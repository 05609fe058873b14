import type { KeyObject } from 'node:crypto';
import type { z } from 'zod';
import { hasReason, messageOf, RingvaultError } from '../../core/errors.js';
import { exchange, type Endpoint } from '../../core/peer/exchange.js';
import { grantIssuer } from '../../core/peer/grant.js';
import {
  CATALOGUE_AUDIENCE,
  catalogueSchema,
  DELEGATED_PATH,
  publicFileSchema,
  type Catalogue,
  type PublicFile,
} from '../../crds/catalogue.js';
import { parse } from '../../crds/schema/validate.js';
import type { Bundle } from './bundle.js';

const MAX_CATALOGUE_SIZE = 256 * 1024 * 1024;
const TIMEOUTS = { connectMs: 10_000, idleMs: 60_000, totalMs: 600_000 };

type Tls = Partial<NonNullable<Bundle['gateway']>>;

/** The installation that a bundle is for, as its gateway shows it. */
export class Origin {
  readonly #endpoint: Endpoint;
  readonly #grant: () => Promise<string>;

  private constructor(
    readonly bundle: Bundle,
    readonly tls: Tls,
    signer: KeyObject,
  ) {
    const url = bundle.url.replace(/\/$/, '') + DELEGATED_PATH;
    this.#endpoint = { name: bundle.name, url, ...tls, timeouts: TIMEOUTS };
    const issue = grantIssuer(signer, { peer: CATALOGUE_AUDIENCE });
    this.#grant = () => issue('read');
  }

  /** A LoadBalancer shows the gateway's own certificate, and an Ingress a public one. */
  static async reach(bundle: Bundle, signer: KeyObject, signal: AbortSignal): Promise<Origin> {
    const reached = async (tls: Tls): Promise<Origin> => {
      const origin = new Origin(bundle, tls, signer);
      await origin.file('0'.repeat(32), signal);
      return origin;
    };
    if (!bundle.gateway) return reached({});
    return reached(bundle.gateway).catch((error: unknown) => {
      if (!hasReason(error, 'Unavailable')) throw error;
      return reached({});
    });
  }

  relayUrl(peer: string): string {
    return `${this.#endpoint.url}/peers/${encodeURIComponent(peer)}`;
  }

  catalogue(signal: AbortSignal): Promise<Catalogue> {
    return this.#get('/catalogue', catalogueSchema, signal);
  }

  file(id: string, signal: AbortSignal): Promise<PublicFile | undefined> {
    return this.#get(`/files/${id}`, publicFileSchema, signal).catch((error: unknown) => {
      if (hasReason(error, 'NotFound')) return undefined;
      throw error;
    });
  }

  async #get<T>(path: string, schema: z.ZodType<T>, signal: AbortSignal): Promise<T> {
    const { name, url } = this.bundle;
    const headers = { authorization: `Bearer ${await this.#grant()}` };
    let status: number, json: unknown;
    try {
      const call = { method: 'GET', path, headers, reply: MAX_CATALOGUE_SIZE, signal } as const;
      const reply = await exchange(this.#endpoint, call);
      status = reply.status;
      json = JSON.parse(new TextDecoder().decode(reply.body));
    } catch (cause) {
      const detail = messageOf((cause as Error).cause ?? cause);
      const message = `${name}: no answer from a gateway at ${url} (${detail}); check the bundle's url`;
      throw new RingvaultError('Unavailable', message, { cause });
    }
    if (status === 200) return parse(schema, json, `The catalogue of ${name}`);
    const { reason = 'Unavailable', message } = (json ?? {}) as Record<string, string>;
    throw new RingvaultError(reason, `${name}: ${message ?? `the gateway answered ${status}`}`);
  }
}
