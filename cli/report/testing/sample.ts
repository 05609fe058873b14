// Evidence made by hand and signed for real: two peers, two files, and one repaired incident.
import { sealEvidence } from '../../../core/audit/evidence.js';
import { emptyTally, signStatement } from '../../../core/audit/history.js';
import { signingKeyFromSeed } from '../../../core/keys/signing.js';
import { encodePublicKey } from '../../../core/peer/grant.js';
import { reportOn } from '../report.js';

export const SIGNER = signingKeyFromSeed(new Uint8Array(32).fill(1));
export const KEY = encodePublicKey(SIGNER);

export const day = (n: number) => new Date(Date.UTC(2026, 0, n)).toISOString();
export const fileName = (name: string) => ({ id: `id-${name}`, namespace: 'default', name });
const tally = (counts: object) => ({ ...emptyTally(), ...counts });

export function signed(type: string, id: string, time: string, fields: object, key = SIGNER) {
  return signStatement({ format: 1, type, id, time, auditor: 'default-0', ...fields }, key);
}

export function failure(id: string, time: string, fields = {}) {
  const damage = { peer: 'peer-2', file: fileName('ledger'), shard: 'ab'.repeat(32) };
  const found = { scheme: 'Merkle', reason: 'Wrong', foundTime: time, from: '0.1', to: '0' };
  return signed('Failure', id, time, { ...damage, ...found, ...fields });
}

export function repair(id: string, time: string) {
  const damage = { peer: 'peer-2', file: fileName('ledger'), shard: 'ab'.repeat(32) };
  return signed('Repair', `${id}-repair`, time, { ...damage, failure: id, repairTime: time });
}

export function proof(name: string, time: string, fields = {}) {
  const audit = { file: fileName(name), version: 1, root: 'cd'.repeat(32), verdict: 'Passed' };
  const checks = { schemes: ['Merkle'], challenges: tally({ Passed: 10 }) };
  return signed('Proof', `proof-${name}`, time, { ...audit, ...checks, ...fields });
}

export function sampleEvidence() {
  const peer = { weight: 1, state: 'Online', share: 0.5, trust: '0' };
  const file = { version: 1, size: 1000, redundancy: '2 copies', policy: 'default' };
  const health = { health: 'Healthy', survivableLosses: 1 };
  const counts = (id: string, n: number, peers: object) =>
    signed('Tally', id, day(n), { since: day(n - 1), peers });
  const cycle = { peer: 'peer-2', cycles: 1, cycleLength: 256, from: '0', to: '0.1' };
  return {
    format: 1,
    vaultId: '0123456789abcdef',
    since: day(10),
    until: day(20),
    epoch: 1,
    policies: [{ name: 'default', schemes: ['Merkle'], period: '24h', keepHistory: '90d' }],
    peers: ['peer-10', 'peer-2'].map((name) => ({ name, ...peer })),
    files: ['ledger', 'notes'].map((name) => ({ ...fileName(name), ...file, ...health })),
    statements: [
      signed('CleanCycle', 'cycle', day(11), cycle),
      counts('first', 12, { 'peer-2': { Merkle: tally({ Passed: 300 }) } }),
      failure('damage', day(13)),
      repair('damage', day(14)),
      counts('second', 15, {
        'peer-2': { Merkle: tally({ Passed: 4, Failed: 1 }), Inventory: tally({ Passed: 1 }) },
        constructor: { Merkle: tally({ Offline: 2 }) },
      }),
      proof('ledger', day(18)),
      proof('notes', day(19)),
    ],
  };
}

/** As a reader gets it, after `change` has had its way with the evidence before the seal. */
export function sampleReport(change = (evidence) => void evidence) {
  const evidence = sampleEvidence();
  change(evidence);
  return JSON.parse(JSON.stringify(reportOn(sealEvidence(evidence, SIGNER), KEY)));
}
