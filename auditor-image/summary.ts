import type { Result } from '../core/audit/examine.js';
import { parityNotice } from '../core/audit/parity-token/scheme.js';
import type { Verdict } from '../core/audit/standing.js';
import type { Damage, FileVerdict } from '../crds/audit-status.js';
import type { Evidence, Plan } from './visit.js';

const MAX_MESSAGE_LENGTH = 1024;

/** The worst verdict of a visit, and a few sentences for people. `damage` awaits repair. */
export function summarise(
  { plan, results, unread }: Evidence,
  damage: Damage[],
): Omit<FileVerdict, 'time'> {
  const peersWith = (verdict: Verdict): string[] =>
    unique(results.filter((each) => each.verdict === verdict).map(({ peer }) => peer));
  const failed = unique([...damage.map(({ peer }) => peer), ...peersWith('Failed')]);
  const [silent, offline] = [peersWith('TimedOut'), peersWith('Offline')];

  const sentences = [
    ...failed.map((peer) => describeFailure(peer, damage)),
    silent.length && `${silent.join(', ')} did not answer in time`,
    offline.length && `${offline.join(', ')} could not be reached`,
    unread,
    results.length ? describeChecks(results) : 'No peer could be challenged',
    ...notices(plan, results),
  ].filter((each) => typeof each === 'string');

  let result: Verdict = 'Passed';
  if (offline.length || unread || !results.length) result = 'Offline';
  if (silent.length) result = 'TimedOut';
  if (failed.length) result = 'Failed';
  const message = `${sentences.join('. ')}.`.slice(0, MAX_MESSAGE_LENGTH);
  return { result, message, failedPeers: failed.length ? failed : undefined };
}

function describeFailure(peer: string, damage: Damage[]): string {
  const [first, ...more] = damage.filter((each) => each.peer === peer);
  if (!first) return `${peer} failed`;
  const others = more.length ? ` and ${more.length} more` : '';
  const how = (first.reason ?? 'Wrong').toLowerCase();
  const block = first.block === undefined ? '' : ` of block ${first.block}`;
  return `${peer} failed on shard ${first.shard.slice(0, 12)}${block} (${how}, found by ${first.scheme})${others}`;
}

function describeChecks(results: Result[]): string {
  const parts = unique(results.map(({ scheme }) => scheme)).map((scheme) => {
    const own = results.filter((each) => each.scheme === scheme);
    const passed = own.filter(({ verdict }) => verdict === 'Passed').length;
    const units = { Inventory: 'peers list every shard', Scrub: 'peers have every byte' }[scheme];
    const total = units ? unique(own.map(({ peer }) => peer)).length : own.length;
    return `${passed} of ${total} ${units ?? `${scheme} challenges passed`}`;
  });
  return parts.join(', ');
}

function notices({ file, schemes }: Plan, results: Result[]): string[] {
  const noParity = schemes.includes('ParityToken') && parityNotice(file.versions.at(-1)!.code);
  const unprepared = schemes
    .filter((scheme) => scheme !== 'Merkle' && !results.some((each) => each.scheme === scheme))
    .map((scheme) => `${scheme} is not prepared yet`);
  return noParity ? [...unprepared, `Note: ${noParity}`] : unprepared;
}

function unique(names: string[]): string[] {
  return [...new Set(names)].sort();
}
