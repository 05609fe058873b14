// The kinds that a manifest may hold, and the checks that an API server would make of them.
import { z } from 'zod';
import { RingvaultError } from '../../core/errors.js';
import { ConfigMap, Secret } from '../../crds/built-in.js';
import type { Kind, Resource } from '../../crds/client/contract.js';
import { PUBLIC_KINDS } from '../../crds/kinds.js';
import type { Definition } from '../../crds/schema/definition.js';
import { parse, validateName } from '../../crds/schema/validate.js';

type KnownKind = Kind & Partial<Definition>;

const KINDS: KnownKind[] = [...PUBLIC_KINDS, ConfigMap, Secret];
const KIND_NAMES = KINDS.map(({ kind }) => kind).join(', ');

const text = z.string('must be text; put it in quotes');
const key = z.string().regex(/^[-._a-zA-Z0-9]{1,253}$/);
const texts = z.record(key, text).optional();
const base64 = z
  .record(key, text.transform((value) => value.replace(/[\r\n]/g, '')).pipe(z.base64()))
  .optional();

/** What `kubectl get -o yaml` adds. It is accepted and dropped, so an export can be applied. */
const SERVER_METADATA = [
  ...['uid', 'resourceVersion', 'generation', 'creationTimestamp', 'managedFields', 'selfLink'],
  ...['deletionTimestamp', 'deletionGracePeriodSeconds', 'finalizers', 'ownerReferences'],
];
const metadata = z
  .strictObject({
    ...Object.fromEntries(SERVER_METADATA.map((field) => [field, z.unknown().optional()])),
    name: z.string('must be given, as text'),
    namespace: text.optional(),
    labels: z.record(z.string(), text).optional(),
    annotations: z.record(z.string(), text).optional(),
  })
  .transform(({ name, namespace, labels, annotations }) => ({
    name,
    namespace,
    labels,
    annotations,
  }));

const common = { apiVersion: z.string(), kind: z.string(), metadata };
const immutable = z.boolean().optional();
const configMap = z.strictObject({ ...common, immutable, data: texts, binaryData: base64 });
const secret = z
  .strictObject({ ...common, immutable, type: text.optional(), data: base64, stringData: texts })
  .transform(({ data = {}, stringData = {}, ...rest }) => {
    for (const [name, value] of Object.entries(stringData)) {
      data[name] = Buffer.from(value).toString('base64');
    }
    return { ...rest, data };
  });

/** By any name that kubectl knows it by: `StoragePeer`, `storagepeers.ringvault.dev`, `sp`. */
export function kindCalled(name: string): Kind {
  const wanted = name.toLowerCase().replace(/\.ringvault\.dev$/, '');
  const found = KINDS.find(({ kind, plural, shortNames = [] }) =>
    [kind.toLowerCase(), plural, ...shortNames].includes(wanted === 'cm' ? 'configmap' : wanted),
  );
  if (found) return found;
  throw new RingvaultError('Invalid', `"${name}" is not one of the kinds ${KIND_NAMES}`);
}

/** The object to send. Defaults are left to the store, so that it knows what the manifest said. */
export function checkManifest(manifest: Record<string, unknown>): { kind: Kind; object: Resource } {
  const kind = KINDS.find((each) => each.kind === manifest.kind);
  if (!kind) {
    const problem = manifest.kind
      ? `the kind ${JSON.stringify(manifest.kind)} is not one of ${KIND_NAMES}`
      : `an object has no "kind", only ${Object.keys(manifest).slice(0, 8).join(', ') || 'braces'}`;
    throw new RingvaultError('Invalid', problem);
  }
  const { name } = (manifest.metadata ?? {}) as { name?: unknown };
  const subject = typeof name === 'string' ? `${kind.kind} "${name}"` : kind.kind;
  const checked = parse(schemaOf(kind), manifest, subject);
  if (checked.apiVersion !== kind.apiVersion) {
    throw new RingvaultError('Invalid', `${subject} must have apiVersion: ${kind.apiVersion}`);
  }
  validateName(kind, checked.metadata.name, checked.metadata.namespace || 'default');
  const object = kind.spec ? { ...checked, spec: manifest.spec ?? {}, status: undefined } : checked;
  return { kind, object };
}

function schemaOf(kind: KnownKind): z.ZodType<Resource> {
  if (!kind.spec) return kind === Secret ? secret : configMap;
  return z.strictObject({
    ...common,
    spec: kind.spec.prefault({}),
    status: z.unknown().optional(),
  });
}
