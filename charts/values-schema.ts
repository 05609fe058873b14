// The source of values.schema.json. Peers, policies and settings reuse the schemas that the
// operator checks them with, so Helm refuses what the operator would.
import { z } from 'zod';
import { MAX_MEMBERS } from '../core/ring/table.js';
import { AuditPolicy } from '../crds/audit-policy.js';
import { LABEL_PATTERN, objectName, size } from '../crds/schema/fields.js';
import { settingsSchema } from '../crds/settings.js';
import { StoragePeer } from '../crds/storage-peer.js';

const label = z.string().max(63).regex(LABEL_PATTERN);
const optionalName = z.union([z.literal(''), objectName]);
const variable = z.string().regex(/^[A-Za-z_][A-Za-z0-9_]*$/);
const digest = z.string().regex(/^(sha256:[0-9a-f]{64})?$/);
const strings = z.record(z.string(), z.string());
/** Passed to Kubernetes as it is, which checks it. */
const opaque = z.record(z.string(), z.unknown());

const resources = z.strictObject({ requests: opaque, limits: opaque }).partial();

const pod = z.strictObject({
  resources,
  nodeSelector: strings,
  tolerations: z.array(opaque),
  affinity: opaque,
  priorityClassName: optionalName,
  podLabels: strings,
  podAnnotations: strings,
});

const deployment = z.strictObject({
  replicas: z.int().min(0).max(64),
  disruptionBudget: z.boolean(),
  extraEnv: z.array(opaque),
  extraVolumes: z.array(opaque),
  extraVolumeMounts: z.array(opaque),
  pod,
});

const peerSpec = StoragePeer.spec as z.ZodObject;
const peerBackend = peerSpec.shape.backend as z.ZodType;

const subject = z.strictObject({
  kind: z.enum(['User', 'Group', 'ServiceAccount']),
  name: z.string().min(1),
  namespace: label.optional(),
  apiGroup: z.string().optional(),
});

export const valuesSchema = z.strictObject({
  /** Helm hands this to every subchart. */
  global: opaque.optional(),
  image: z.strictObject({
    registry: z.string().regex(/^[^\s@]*[^\s@/]$/),
    tag: z.string().regex(/^(\w[\w.-]{0,127})?$/),
    digests: z.strictObject({ operator: digest, peer: digest, auditor: digest }),
    pullPolicy: z.enum(['Always', 'IfNotPresent', 'Never']),
    pullSecrets: z.array(z.strictObject({ name: objectName })),
  }),
  crds: z.strictObject({ enabled: z.boolean(), keep: z.boolean() }),
  peers: z.strictObject({
    count: z.int().min(0).max(MAX_MEMBERS).optional(),
    backend: z.enum(['minio', 'directory']),
    size,
    storageClassName: optionalName,
    list: z.array(
      peerSpec.extend({
        name: label,
        backend: peerBackend.meta({ minProperties: 1, maxProperties: 1 }),
      }),
    ),
    pod,
  }),
  minio: z.strictObject({
    image: z.string().min(1),
    args: z.array(z.string()),
    env: z.record(variable, z.string()),
    accessKeyVariable: variable,
    secretKeyVariable: variable,
    resources,
  }),
  auditPolicies: z.record(label, AuditPolicy.spec),
  auditors: z.strictObject({ pod }),
  controllers: deployment,
  gateway: deployment.extend({
    service: z.strictObject({
      type: z.enum(['ClusterIP', 'NodePort', 'LoadBalancer']),
      annotations: strings,
    }),
  }),
  masterKey: z.strictObject({ existingSecret: optionalName }),
  tls: z.strictObject({
    gatewaySecret: optionalName,
    peerSecret: optionalName,
    auditorSecret: optionalName,
  }),
  rbac: z.strictObject({
    aggregate: z.boolean(),
    cliUsers: z.array(subject),
    sourceNamespaces: z.array(label).meta({ uniqueItems: true }),
  }),
  volumeSources: z.strictObject({ enabled: z.boolean() }),
  networkPolicy: z.strictObject({
    enabled: z.boolean(),
    gatewayFrom: z.array(opaque),
    metricsFrom: z.array(opaque),
  }),
  monitoring: z.strictObject({
    dashboards: z.strictObject({
      enabled: z.boolean(),
      namespace: z.union([z.literal(''), label]),
      labels: strings,
      annotations: strings,
    }),
    serviceMonitors: z.strictObject({
      enabled: z.boolean(),
      labels: strings,
      interval: z.string().regex(/^([1-9][0-9]*[smh])?$/),
    }),
    prometheusRule: z.strictObject({
      enabled: z.boolean(),
      labels: strings,
      alertLabels: strings,
      runbookUrl: z.string().regex(/^[^\s#{}]+$/),
      disabledAlerts: z.array(z.string()),
    }),
  }),
  clusterDomain: objectName,
  podSecurityContext: opaque,
  logLevel: z.enum(['debug', 'info', 'warn', 'error']),
  settings: settingsSchema,
});
