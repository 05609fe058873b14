// Helm cannot make resources of kinds that the same release defines, so the chart lists its peers
// and policies in its ConfigMap, and the operator makes them.
import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import { RingvaultError } from '../../core/errors.js';
import type { Logger } from '../../core/log.js';
import { AuditPolicy } from '../../crds/audit-policy.js';
import type { Kind, Resource, ResourceClient } from '../../crds/client/contract.js';
import { parse, validate } from '../../crds/schema/validate.js';
import { StoragePeer } from '../../crds/storage-peer.js';

const MANAGED = 'ringvault.dev/managed';
const LAST_APPLIED = 'ringvault.dev/last-applied';
const KINDS = { StoragePeer, AuditPolicy };

type Json = Record<string, unknown>;
type Managed = Resource & { spec?: unknown };

const strings = z.record(z.string(), z.string());
const listSchema = z.array(
  z.object({
    kind: z.enum(['StoragePeer', 'AuditPolicy']),
    metadata: z.object({
      name: z.string(),
      labels: strings.optional(),
      annotations: strings.optional(),
    }),
    spec: z.record(z.string(), z.unknown()).default({}),
  }),
);
type Listed = z.infer<typeof listSchema>[number];

/**
 * Makes what `list` names, and then deletes what it named before. A list with any mistake in it
 * changes nothing. Resources that the chart did not make are left alone.
 */
export async function syncChartResources(
  client: ResourceClient,
  list: unknown,
  log: Logger,
): Promise<void> {
  const listed = parse(listSchema, list, "The chart's resources.json");
  for (const object of listed) validate<Managed>(KINDS[object.kind], object);
  for (const peer of (await client.list(StoragePeer)).filter(isManaged)) refuseMove(peer, listed);

  for (const kind of Object.values<Kind<Managed>>(KINDS)) {
    const existing = new Map((await client.list(kind)).map((it) => [it.metadata.name, it]));
    for (const wanted of listed.filter((object) => object.kind === kind.kind)) {
      const { name } = wanted.metadata;
      if (await ensure(client, kind, wanted, existing.get(name))) {
        log.info({ kind: kind.kind, name }, "applied the chart's values");
      }
      existing.delete(name);
    }
    for (const { metadata } of [...existing.values()].filter(isManaged)) {
      await client.delete(kind, { name: metadata.name });
      log.info(
        { kind: kind.kind, name: metadata.name },
        'deleted, as the chart no longer lists it',
      );
    }
  }
}

function isManaged({ metadata }: Resource): boolean {
  return metadata.labels?.[MANAGED] === 'true' && !metadata.deletionTimestamp;
}

/** One value moves every peer at once, and they would all come back empty. */
function refuseMove(peer: StoragePeer, listed: Listed[]): void {
  const { name } = peer.metadata;
  const wanted = listed.find((it) => it.kind === 'StoragePeer' && it.metadata.name === name);
  const place = ({ spec: { backend } }: StoragePeer): string =>
    JSON.stringify([Object.keys(backend), backend.s3?.bucket, backend.s3?.prefix ?? '']);
  if (!wanted || place(validate(StoragePeer, wanted)) === place(peer)) return;
  throw new RingvaultError(
    'Invalid',
    `the values give ${name} another backend, bucket or prefix, where its shards are not; list a peer with a new name in its place, and the shards will be moved`,
  );
}

/** Writes only what the chart itself has changed, so that `kubectl scale` and a drain stand. */
async function ensure(
  client: ResourceClient,
  kind: Kind<Managed>,
  { metadata: { name, labels, annotations }, spec }: Listed,
  existing: Managed | undefined,
): Promise<boolean> {
  const applied = JSON.stringify({ labels, annotations, spec });
  const marked = (record: string): Managed => {
    const { labels, annotations, spec } = JSON.parse(record) as Listed['metadata'] & Listed;
    return {
      metadata: {
        name,
        labels: { ...labels, [MANAGED]: 'true' },
        annotations: { ...annotations, [LAST_APPLIED]: record },
      },
      spec,
    };
  };
  if (!existing) return Boolean(await client.create(kind, marked(applied)));
  const before = existing.metadata.annotations?.[LAST_APPLIED] ?? '{}';
  if (!isManaged(existing) || before === applied) return false;
  return Boolean(await client.patch(kind, { name }, difference(marked(before), marked(applied))));
}

/** The JSON merge patch (RFC 7386) that turns `before` into `after`. */
function difference(before: object, after: object): Json {
  const patch: Json = {};
  for (const key of Object.keys({ ...before, ...after })) {
    const [old, now] = [(before as Json)[key], (after as Json)[key]];
    if (isDeepStrictEqual(old, now)) continue;
    patch[key] = isObject(old) && isObject(now) ? difference(old, now) : (now ?? null);
  }
  return patch;
}

function isObject(value: unknown): value is Json {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}
