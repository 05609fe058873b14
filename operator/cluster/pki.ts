import { Gauge, type Registry } from 'prom-client';
import { RingvaultError } from '../../core/errors.js';
import { ConfigMap, Secret } from '../../crds/built-in.js';
import { bundleOf, isDue, rollOver, type Authorities } from './authorities.js';
import { isIssuedFor, issueCertificate, validityOf, type KeyPair } from './certificates.js';
import type { Installation } from './installation.js';
import { Service } from './kinds.js';
import { AUDITOR, CA_SECRET, GATEWAY, serviceHost, TRUST, TRUST_CONFIG_MAP } from './names.js';
import { encodeData, textOf } from './secret-data.js';

export const CERTIFICATE_LIFE_MS = 90 * 86_400_000;
const TLS_TYPE = 'kubernetes.io/tls';

type Role = 'gateway' | 'peer' | 'auditor';

/** The installation's authority and certificates. Each server has its own, so none can pose as another. */
export class Pki {
  readonly #site: Installation;
  readonly #expiry: Gauge<'secret'>;
  readonly #now: () => number;
  #signer?: KeyPair;

  constructor(site: Installation, registry: Registry, now = Date.now) {
    this.#site = site;
    this.#now = now;
    this.#expiry = new Gauge({
      name: 'ringvault_certificate_expiry_timestamp_seconds',
      help: 'When the certificate in a Secret expires.',
      labelNames: ['secret'],
      registers: [registry],
    });
  }

  /** Rolls the authority over, publishes whom to trust, and renews the certificates that are due. */
  async renew(): Promise<void> {
    const authorities = await this.#authorities();
    const [gateway, peer, auditor] = await Promise.all([
      this.#trustedFor('gateway', authorities),
      this.#trustedFor('peer', authorities),
      this.#trustedFor('auditor', authorities),
    ]);
    await this.#site.apply(ConfigMap, {
      metadata: { name: TRUST_CONFIG_MAP },
      data: { [TRUST.gateway]: gateway, [TRUST.peers]: [...new Set([peer, auditor])].join('') },
    });
    this.#signer = authorities.current;
    await this.certificateFor('gateway', GATEWAY);
    await this.certificateFor('auditor', AUDITOR);
    // Also those of suspended peers, which no controller asks about.
    for (const { metadata } of this.#site.allCached(Service)) {
      await this.certificateFor('peer', metadata.name);
    }
  }

  /** The name of the Secret that `service` serves with, renewed first if that is due. */
  async certificateFor(role: Role, service: string): Promise<string> {
    const brought = this.#site.config.tls[`${role}Secret`];
    if (brought) return brought;
    const signer = this.#signer;
    if (!signer) {
      throw new RingvaultError(
        'CertificateMissing',
        "the certificate authority is not set up yet; the controllers' log says why",
      );
    }
    const name = `${service}-tls`;
    const hosts = [serviceHost(service, this.#site.namespace)];
    hosts.push(`${hosts[0]}.${this.#site.config.clusterDomain}`);
    const now = this.#now();
    let pair = pairOf(this.#site.cached(Secret, name), 'tls');
    const isGood = (): boolean =>
      !!pair && isIssuedFor(pair, signer, hosts) && !isDue(validityOf(pair.cert), now);
    if (!isGood()) pair = pairOf(await this.#site.get(Secret, name), 'tls');
    if (!isGood()) {
      pair = await issueCertificate(signer, hosts, { from: now, to: now + CERTIFICATE_LIFE_MS });
      const data = encodeData({ 'tls.crt': pair.cert, 'tls.key': pair.key });
      await this.#site.apply(Secret, { metadata: { name }, type: TLS_TYPE, data });
    }
    this.#report(name, pair!.cert);
    return name;
  }

  /** Deletes the certificate of a service that is gone. */
  async forget(service: string): Promise<void> {
    const name = `${service}-tls`;
    await this.#site.client.delete(Secret, { namespace: this.#site.namespace, name });
    this.#expiry.remove({ secret: name });
  }

  async #authorities(): Promise<Authorities> {
    const { client, log } = this.#site;
    const secret = await this.#site.get(Secret, CA_SECRET);
    const current = pairOf(secret, 'tls');
    const known = current && {
      current,
      next: pairOf(secret, 'next'),
      previous: textOf(secret, 'previous.crt'),
    };
    const wanted = await rollOver(known, this.#now());
    if (wanted !== known) {
      const data = encodeData({
        'tls.crt': wanted.current.cert,
        'tls.key': wanted.current.key,
        'next.crt': wanted.next?.cert,
        'next.key': wanted.next?.key,
        'previous.crt': wanted.previous,
      });
      const fresh = this.#site.stamped({ metadata: { name: CA_SECRET }, type: TLS_TYPE, data });
      await (secret ? client.replace(Secret, { ...secret, data }) : client.create(Secret, fresh));
      log.info({ holds: Object.keys(data) }, 'changed the certificate authority');
    }
    this.#report(CA_SECRET, wanted.current.cert);
    return wanted;
  }

  async #trustedFor(role: Role, own: Authorities): Promise<string> {
    const name = this.#site.config.tls[`${role}Secret`];
    if (!name) return bundleOf(own);
    const secret = await this.#site.get(Secret, name);
    const [pair, ca] = [pairOf(secret, 'tls'), textOf(secret, 'ca.crt')];
    if (!pair || !ca) {
      throw new RingvaultError(
        'CertificateMissing',
        `tls.${role}Secret names ${this.#site.namespace}/${name}, which must exist and hold tls.crt, tls.key and ca.crt`,
      );
    }
    this.#report(name, pair.cert);
    return `${ca.trim()}\n`;
  }

  #report(secret: string, cert: string): void {
    this.#expiry.set({ secret }, validityOf(cert).to / 1000);
  }
}

function pairOf(secret: Secret | undefined, stem: string): KeyPair | undefined {
  const [cert, key] = [textOf(secret, `${stem}.crt`), textOf(secret, `${stem}.key`)];
  return cert && key ? { cert, key } : undefined;
}
