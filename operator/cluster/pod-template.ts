// What the pods of peers and auditors have in common.
import { isIPv6 } from 'node:net';
import type { V1Container, V1EnvVar, V1PodSpec, V1PodTemplateSpec } from '@kubernetes/client-node';
import type { ContainerConfig, PodConfig } from './config.js';
import { componentLabels, HTTPS_PORT, MADE_BY_OPERATOR, METRICS_PORT } from './names.js';

export const TLS_DIR = '/etc/ringvault/tls';

/** Every address of the cluster's own family. Listening on `::` fails where IPv6 is off. */
export function anyAddress(): string {
  return isIPv6(process.env.KUBERNETES_SERVICE_HOST ?? '') ? '::' : '0.0.0.0';
}

/** A pod with no access to Kubernetes unless `spec` gives it, and a writable volume named `tmp`. */
export function podTemplate(
  config: PodConfig,
  labels: Record<string, string>,
  spec: V1PodSpec,
): V1PodTemplateSpec {
  const { imagePullSecrets, nodeSelector, tolerations, affinity, priorityClassName } = config;
  return {
    metadata: {
      labels: { ...config.podLabels, ...labels, ...MADE_BY_OPERATOR },
      annotations: config.podAnnotations,
    },
    spec: {
      imagePullSecrets,
      nodeSelector,
      tolerations,
      affinity,
      priorityClassName,
      enableServiceLinks: false,
      automountServiceAccountToken: false,
      ...spec,
      securityContext: config.podSecurityContext,
      volumes: [...(spec.volumes ?? []), { name: 'tmp', emptyDir: {} }],
    },
  };
}

export function container(config: ContainerConfig, spec: V1Container): V1Container {
  return {
    image: config.image,
    imagePullPolicy: config.imagePullPolicy,
    resources: config.resources,
    terminationMessagePolicy: 'FallbackToLogsOnError',
    securityContext: {
      allowPrivilegeEscalation: false,
      readOnlyRootFilesystem: true,
      capabilities: { drop: ['ALL'] },
    },
    ...spec,
    volumeMounts: [...(spec.volumeMounts ?? []), { name: 'tmp', mountPath: '/tmp' }],
  };
}

/** A container that serves TLS from the volume named `tls`, and health and metrics beside it. */
export function server(config: PodConfig, spec: V1Container): V1Container {
  const probe = (path: string) => ({ httpGet: { path, port: 'metrics' }, timeoutSeconds: 5 });
  return container(config, {
    ...spec,
    ports: [
      { name: 'https', containerPort: HTTPS_PORT },
      { name: 'metrics', containerPort: METRICS_PORT },
    ],
    env: [
      ...variables({
        RINGVAULT_HOST: anyAddress(),
        RINGVAULT_PORT: String(HTTPS_PORT),
        RINGVAULT_METRICS_PORT: String(METRICS_PORT),
        RINGVAULT_TLS_DIR: TLS_DIR,
        RINGVAULT_LOG_LEVEL: config.logLevel,
      }),
      ...(spec.env ?? []),
    ],
    volumeMounts: [{ name: 'tls', mountPath: TLS_DIR }, ...(spec.volumeMounts ?? [])],
    startupProbe: { ...probe('/healthz'), periodSeconds: 1, failureThreshold: 300 },
    readinessProbe: { ...probe('/readyz'), periodSeconds: 5 },
    livenessProbe: { ...probe('/healthz'), periodSeconds: 20, failureThreshold: 6 },
  });
}

/** Prefers a node of its own for each pod, but still fits on a small cluster. */
export function spreadOverNodes(component: string): V1PodSpec['topologySpreadConstraints'] {
  const labelSelector = { matchLabels: componentLabels(component) };
  const topologyKey = 'kubernetes.io/hostname';
  return [{ maxSkew: 1, topologyKey, whenUnsatisfiable: 'ScheduleAnyway', labelSelector }];
}

/** Literal values: the kubelet would otherwise expand `$(NAME)` in them. */
export function variables(values: Record<string, string | undefined>): V1EnvVar[] {
  return Object.entries(values).flatMap(([name, value]) =>
    value === undefined ? [] : [{ name, value: value.replaceAll('$', () => '$$') }],
  );
}

export function fromSecret(name: string, secret: string, key: string): V1EnvVar {
  return { name, valueFrom: { secretKeyRef: { name: secret, key } } };
}
