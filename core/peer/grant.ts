// A grant is an Ed25519 JWT that lets its bearer use some verbs on one peer until it expires.
import { createPublicKey, type KeyObject } from 'node:crypto';
import { errors, jwtVerify, SignJWT, type JWTPayload } from 'jose';
import { RingvaultError, messageOf } from '../errors.js';

export const VERBS = ['read', 'write', 'delete', 'audit'] as const;
export type Verb = (typeof VERBS)[number];

const AUDITOR_VERBS: readonly Verb[] = ['read', 'audit'];
const TYPE = 'ringvault-grant-1+jwt';
const CLOCK_TOLERANCE_MS = 60_000;
const LIFETIME_MS = 15 * 60_000;
const RENEW_AFTER_MS = 5 * 60_000;
const MAX_REMEMBERED = 1024;

export interface Grant {
  peer: string;
  /** If set, the grant holds only while the peer has this store. */
  store?: string;
  verbs: readonly Verb[];
  expires: Date;
}

/** Whose grants an agent accepts: owners for every verb, auditors for `read` and `audit`. */
export interface TrustedKeys {
  ownerKeys: KeyObject[];
  auditorKeys: KeyObject[];
}

/** The raw public key in base64url, given either half of the pair. */
export function encodePublicKey(key: KeyObject): string {
  return (key.type === 'private' ? createPublicKey(key) : key).export({ format: 'jwk' }).x!;
}

export function decodePublicKey(text: string): KeyObject {
  if (!/^[\w-]{43}$/.test(text)) {
    throw new RingvaultError('Invalid', 'a public key is 32 bytes of Ed25519 in base64url');
  }
  return createPublicKey({ key: { kty: 'OKP', crv: 'Ed25519', x: text }, format: 'jwk' });
}

export function signGrant(grant: Grant, signer: KeyObject): Promise<string> {
  return new SignJWT({ store: grant.store, verbs: grant.verbs })
    .setProtectedHeader({ alg: 'EdDSA', typ: TYPE, kid: encodePublicKey(signer) })
    .setAudience(grant.peer)
    .setExpirationTime(grant.expires)
    .sign(signer);
}

/** Gives a current grant for one verb, and signs only every few minutes. */
export function grantIssuer(
  signer: KeyObject,
  subject: Pick<Grant, 'peer' | 'store'>,
  now = Date.now,
): (verb: Verb) => Promise<string> {
  const issued = new Map<Verb, { time: number; token: Promise<string> }>();
  return (verb) => {
    const time = now();
    const last = issued.get(verb);
    if (last && time - last.time < RENEW_AFTER_MS) return last.token;
    const expires = new Date(time + LIFETIME_MS);
    const token = signGrant({ ...subject, verbs: [verb], expires }, signer);
    issued.set(verb, { time, token });
    return token;
  };
}

/** Checks the grants sent to `peer`: each signature once, the expiry and the verb every time. */
export function grantVerifier(
  peer: string,
  { ownerKeys, auditorKeys }: TrustedKeys,
  now = Date.now,
): (token: string, verb: Verb) => Promise<Grant> {
  const signers = new Map([
    ...auditorKeys.map((key) => trust(key, AUDITOR_VERBS)),
    ...ownerKeys.map((key) => trust(key, VERBS)),
  ]);
  const verified = new Map<string, Grant>();

  const verify = async (token: string): Promise<Grant> => {
    const keyOf = ({ kid }: { kid?: string }): KeyObject => {
      const signer = signers.get(kid ?? '');
      if (!signer) throw new Error('this peer does not trust the key that signed it');
      return signer.key;
    };
    const { payload, protectedHeader } = await jwtVerify(token, keyOf, {
      algorithms: ['EdDSA'],
      typ: TYPE,
      audience: peer,
      requiredClaims: ['exp'],
      currentDate: new Date(now()),
      clockTolerance: CLOCK_TOLERANCE_MS / 1000,
    }).catch((error: unknown) => refuse(explain(error, peer)));
    const grant = toGrant(peer, payload, signers.get(protectedHeader.kid!)!.verbs);
    if (verified.size >= MAX_REMEMBERED) verified.clear();
    verified.set(token, grant);
    return grant;
  };

  return async (token, verb) => {
    const known = verified.get(token);
    const current = known && now() < known.expires.getTime() + CLOCK_TOLERANCE_MS;
    const grant = current ? known : await verify(token);
    return grant.verbs.includes(verb) ? grant : refuse(`it does not allow "${verb}"`);
  };
}

function trust(key: KeyObject, verbs: readonly Verb[]) {
  const id = encodePublicKey(key);
  return [id, { key: decodePublicKey(id), verbs }] as const;
}

function toGrant(peer: string, claims: JWTPayload, allowed: readonly Verb[]): Grant {
  const { store, verbs, exp } = claims;
  if (!Array.isArray(verbs) || !(store === undefined || typeof store === 'string')) {
    refuse('its claims are malformed');
  }
  const expires = new Date(exp! * 1000);
  return { peer, store, verbs: allowed.filter((verb) => verbs.includes(verb)), expires };
}

function explain(error: unknown, peer: string): string {
  if (error instanceof errors.JWTExpired) return 'it has expired; if it is new, compare the clocks';
  if (error instanceof errors.JWTClaimValidationFailed && error.claim === 'aud') {
    return `it is for another peer, and this one is ${peer}`;
  }
  return messageOf(error);
}

function refuse(why: string): never {
  throw new RingvaultError('Refused', `the grant was refused: ${why}`);
}
