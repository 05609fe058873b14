// Gathers the evidence about some files. Nothing here is held against a peer yet; verdict.ts does that.
import { examine, type Result } from '../core/audit/examine.js';
import type { SchemeName, Visit } from '../core/audit/scheme.js';
import { loadScheme } from '../core/audit/schemes.js';
import { inventory, recheck, scrub, type Scope, type Survey } from '../core/audit/survey.js';
import { hasReason } from '../core/errors.js';
import { challengesPerFile } from '../core/trust/levels.js';
import { openDamage, type Damage } from '../crds/audit-status.js';
import { trustOf, type Context } from './context.js';
import type { Group } from './group.js';
import type { OpenFile } from './open-file.js';

type Visitor = Context & { group: Group };

export interface Plan {
  file: OpenFile;
  /** The schemes to challenge with. */
  schemes: SchemeName[];
  inventory?: boolean;
  scrub?: { bytesPerSecond: number };
}

export interface Evidence extends Survey {
  plan: Plan;
  /** Known damage that is no longer there. */
  mended?: Damage[];
}

/** Files go together so that BLS can check them in one equation. */
export async function visit(context: Visitor, plans: Plan[]): Promise<Evidence[]> {
  const all = plans.map((plan): Evidence => ({ plan, results: [] }));
  for (const scheme of new Set(plans.flatMap(({ schemes }) => schemes))) {
    const wanting = all.filter(({ plan }) => plan.schemes.includes(scheme));
    await challenge(context, scheme, wanting);
  }
  // A file may not be prepared yet, or have run out of one-time challenges. Merkle needs nothing.
  const others = all.filter(
    ({ plan: { schemes } }) => schemes.length && !schemes.includes('Merkle'),
  );
  await challenge(context, 'Merkle', others, { onlyUnasked: true });

  for (const evidence of all) {
    const { plan } = evidence;
    const scope = { ...context, file: plan.file };
    const { metrics } = context;
    const rate = plan.scrub?.bytesPerSecond;
    if (plan.scrub) add(evidence, await metrics.time('Scrub', () => scrub(scope, rate)));
    else if (plan.inventory) add(evidence, await metrics.time('Inventory', () => inventory(scope)));
    const { results } = await recheck(scope, plan.file.suspects);
    evidence.results.push(...results.filter(({ verdict }) => verdict === 'Failed'));
    if (context.checksRepairs) evidence.mended = await findMended(scope, plan.file);
  }
  return all;
}

async function findMended(scope: Scope, { record }: OpenFile): Promise<Damage[]> {
  const known = openDamage(record.status);
  const { results, unread } = await recheck(scope, known);
  const isInDoubt = ({ peer, shard }: Damage): boolean =>
    results
      .filter((each) => each.peer === peer && each.verdict !== 'Passed')
      .some(({ damaged }) => !damaged.length || damaged.some(({ name }) => name === shard));
  return unread ? [] : known.filter((damage) => !isInDoubt(damage));
}

async function challenge(
  context: Visitor,
  scheme: SchemeName,
  files: Evidence[],
  options = { onlyUnasked: false },
): Promise<void> {
  const visits = files.flatMap(({ plan: { file }, results }): Visit[] => {
    const asked = new Set(options.onlyUnasked ? results.map(({ peer }) => peer) : []);
    const due = file.record.spec.head.placement.holders
      .filter((name) => !asked.has(name))
      .map((name) => [name, challengesPerFile(trustOf(context.peers.get({ name })))] as const);
    return due.length ? [{ file, challenges: new Map(due) }] : [];
  });
  if (!visits.length) return;
  try {
    for (const result of await context.metrics.time(scheme, () => ask(context, scheme, visits))) {
      files.find(({ plan }) => plan.file.id === result.file)?.results.push(result);
    }
  } catch (error) {
    if (!hasReason(error, 'Unreadable')) throw error;
    if (files.length === 1) return add(files[0]!, { results: [], unread: error.message });
    for (const file of files) await challenge(context, scheme, [file], options);
  }
}

async function ask(context: Visitor, scheme: SchemeName, visits: Visit[]): Promise<Result[]> {
  if (scheme === 'BLS') return context.group.examine(visits);
  const challenges = await (await loadScheme(scheme)).challenge(visits, context.signal);
  return examine(scheme, challenges, context.remotes);
}

function add(evidence: Evidence, { results, unread }: Survey): void {
  evidence.results.push(...results);
  evidence.unread ??= unread;
}
