import { generateKeyPairSync } from 'node:crypto';
import * as assert from 'uvu/assert';
import { rejects, suite } from '../testing/suite.js';
import {
  VERBS,
  decodePublicKey,
  encodePublicKey,
  grantIssuer,
  grantVerifier,
  signGrant,
} from './grant.js';

const test = suite('grants');
const [owner, auditor, stranger] = [1, 2, 3].map(() => generateKeyPairSync('ed25519').privateKey);
const trusted = { ownerKeys: [decodePublicKey(encodePublicKey(owner))], auditorKeys: [auditor] };
const HOUR = 3_600_000;
const grant = { peer: 'a', store: 's', verbs: VERBS, expires: new Date(Date.now() + HOUR) };

test('an owner has every verb, and an auditor two whatever it claims', async () => {
  const verify = grantVerifier('a', trusted);
  const [owners, auditors] = [await signGrant(grant, owner), await signGrant(grant, auditor)];
  for (const verb of VERBS) assert.is((await verify(owners, verb)).store, 's');
  assert.equal((await verify(auditors, 'audit')).verbs, ['read', 'audit']);
  await rejects(verify(auditors, 'write'), /^Refused.*does not allow "write"/);
  await rejects(verify(auditors, 'delete'), /^Refused.*does not allow "delete"/);
});

test('expired, foreign, wrong-verb and altered grants are refused', async () => {
  const verify = grantVerifier('a', trusted);
  const signed = (changes: object, key = owner) => signGrant({ ...grant, ...changes }, key);
  const [header, , signature] = (await signed({ verbs: ['audit'] })).split('.');
  const claims = (await signed({})).split('.')[1];
  const cases = [
    [await signed({ expires: new Date(Date.now() - HOUR) }), /expired/],
    [await signed({ peer: 'b' }), /another peer/],
    [await signed({}, stranger), /does not trust/],
    [await signed({ verbs: ['audit'] }), /does not allow "read"/],
    [await signed({ verbs: 'read' }), /malformed/],
    [`${header}.${claims}.${signature}`, /signature/],
    [`${Buffer.from('{"alg":"none"}').toString('base64url')}.${claims}.`, /not allowed/],
    ['nonsense', /refused/],
  ] as const;
  for (const [token, why] of cases) {
    assert.is((await rejects(verify(token, 'read'), why)).reason, 'Refused');
  }
});

test('a remembered grant still expires, and the issuer renews in time', async () => {
  let now = Date.now();
  const verify = grantVerifier('a', trusted, () => now);
  const issue = grantIssuer(owner, { peer: 'a' }, () => now);
  const first = await issue('read');
  await verify(first, 'read');
  now += 60_000;
  assert.is(await issue('read'), first);
  now += 14.5 * 60_000;
  await verify(first, 'read');
  now += 60_000;
  await rejects(verify(first, 'read'), /expired/);
  await verify(await issue('read'), 'read');
});

test.run();
