import { z } from 'zod';
import { parse } from '../../crds/schema/validate.js';
import { settingsSchema } from '../../crds/settings.js';

const name = z.string().min(1);
const strings = z.record(z.string(), z.string());
/** Passed to Kubernetes as it is, which checks it. */
const opaque = z.record(z.string(), z.unknown());

const container = z.strictObject({
  image: name,
  imagePullPolicy: z.enum(['Always', 'IfNotPresent', 'Never']).optional(),
  resources: opaque.optional(),
});

const pod = container.extend({
  imagePullSecrets: z.array(z.strictObject({ name })).optional(),
  nodeSelector: strings.optional(),
  tolerations: z.array(opaque).optional(),
  affinity: opaque.optional(),
  priorityClassName: z.string().optional(),
  podLabels: strings.optional(),
  podAnnotations: strings.optional(),
  podSecurityContext: opaque.default({
    runAsNonRoot: true,
    runAsUser: 1000,
    fsGroup: 1000,
    seccompProfile: { type: 'RuntimeDefault' },
  }),
  logLevel: name.optional(),
});

const minio = container.extend({
  args: z
    .array(z.string())
    .default(['server', '/data', '--address', '127.0.0.1:9000', '--certs-dir', '/tmp/certs']),
  env: strings.default({}),
  accessKeyVariable: name.default('MINIO_ROOT_USER'),
  secretKeyVariable: name.default('MINIO_ROOT_PASSWORD'),
});

const schema = z.strictObject({
  /** A Secret that the user brings. The operator then never makes a key. */
  masterKeySecret: name.optional(),
  /** Secrets that the user brings, in place of certificates from the operator's authority. */
  tls: z
    .strictObject({ gatewaySecret: name, peerSecret: name, auditorSecret: name })
    .partial()
    .default({}),
  /** The end of a Service's full name, which certificates carry beside the short one. */
  clusterDomain: name.default('cluster.local'),
  peer: pod,
  auditor: pod,
  minio,
  /** The Jobs that read `persistentVolumeClaim` sources. Without it, those are refused. */
  importer: pod.pick({ image: true, imagePullPolicy: true, imagePullSecrets: true }).optional(),
  settings: settingsSchema.prefault({}),
});

/** `config.json`, which the chart renders from its values. */
export type Config = z.infer<typeof schema>;
export type PodConfig = z.infer<typeof pod>;
export type ContainerConfig = z.infer<typeof container>;

export function parseConfig(value: unknown): Config {
  return parse(schema, value, "The chart's config.json");
}
