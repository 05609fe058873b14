import type { V1EnvVar, V1Volume } from '@kubernetes/client-node';
import type { MasterKey } from '../../core/keys/master-key.js';
import { AuditPolicy } from '../../crds/audit-policy.js';
import { Secret } from '../../crds/built-in.js';
import type { AuditorWorkload } from '../controllers/workloads.js';
import type { Installation } from './installation.js';
import { conditionOf, Deployment, Pod, whyWaiting } from './kinds.js';
import {
  AUDITOR,
  AUDITOR_CREDENTIALS_SECRET,
  componentLabels,
  POLICY_LABEL,
  serviceHost,
  TRUST,
  TRUST_CONFIG_MAP,
  workloadName,
} from './names.js';
import type { Pki } from './pki.js';
import { podTemplate, server, spreadOverNodes, variables } from './pod-template.js';
import { encodeData } from './secret-data.js';

const CREDENTIALS_DIR = '/etc/ringvault/auditor';

export async function ensureAuditors(
  site: Installation,
  pki: Pki,
  policy: AuditPolicy,
  key: MasterKey,
): Promise<AuditorWorkload> {
  await site.apply(Secret, {
    metadata: { name: AUDITOR_CREDENTIALS_SECRET, labels: componentLabels('auditor') },
    data: encodeData({ credentials: key.auditorSecret }),
  });
  const tlsSecret = await pki.certificateFor('auditor', AUDITOR);
  const wanted = auditorDeployment(site, policy, key.vaultId, tlsSecret);
  await site.applyOwned(Deployment, wanted);

  const deployment = site.cached(Deployment, wanted.metadata.name);
  const readyReplicas = deployment?.status?.readyReplicas ?? 0;
  const pods = site
    .allCached(Pod)
    .filter(({ metadata }) => metadata.labels?.[POLICY_LABEL] === policy.metadata.name);
  const cause =
    conditionOf(deployment, 'ReplicaFailure')?.message ?? pods.map(whyWaiting).find(Boolean);
  return {
    readyReplicas,
    selector: `${POLICY_LABEL}=${policy.metadata.name}`,
    waiting: readyReplicas < policy.spec.auditors.replicas ? cause : undefined,
  };
}

export async function removeAuditors(site: Installation, policyName: string): Promise<void> {
  const ref = { namespace: site.namespace, name: workloadName(AUDITOR, policyName) };
  if (await site.client.get(Deployment, ref)) await site.client.delete(Deployment, ref);
}

/** Stops the auditors of policies that were deleted while no operator ran. */
export async function removeStrayAuditors(site: Installation): Promise<void> {
  for (const { metadata } of site.allCached(Deployment)) {
    const name = metadata.labels?.[POLICY_LABEL];
    if (name && !(await site.client.get(AuditPolicy, { name }))) await removeAuditors(site, name);
  }
}

export function auditorDeployment(
  { config, namespace }: Pick<Installation, 'config' | 'namespace'>,
  policy: AuditPolicy,
  vaultId: string,
  tlsSecret: string,
): Deployment {
  const labels = { ...componentLabels('auditor'), [POLICY_LABEL]: policy.metadata.name };
  const auditor = server(config.auditor, {
    name: 'auditor',
    env: [
      ...variables({
        RINGVAULT_POLICY: policy.metadata.name,
        RINGVAULT_NAMESPACE: namespace,
        RINGVAULT_CREDENTIALS_FILE: `${CREDENTIALS_DIR}/credentials`,
        RINGVAULT_TLS_SERVER_NAME: serviceHost(AUDITOR, namespace),
      }),
      fromField('RINGVAULT_POD_NAME', 'metadata.name'),
      fromField('RINGVAULT_POD_IP', 'status.podIP'),
    ],
    volumeMounts: [{ name: 'credentials', mountPath: CREDENTIALS_DIR }],
  });
  // Credentials are read once, so those of another vault need new pods.
  const podAnnotations = { ...config.auditor.podAnnotations, 'ringvault.dev/vault': vaultId };
  return {
    metadata: { name: workloadName(AUDITOR, policy.metadata.name), labels },
    spec: {
      replicas: policy.spec.auditors.replicas,
      selector: { matchLabels: labels },
      template: podTemplate({ ...config.auditor, podAnnotations }, labels, {
        serviceAccountName: AUDITOR,
        automountServiceAccountToken: true,
        topologySpreadConstraints: spreadOverNodes('auditor'),
        containers: [auditor],
        volumes: [
          tlsVolume(tlsSecret),
          { name: 'credentials', secret: { secretName: AUDITOR_CREDENTIALS_SECRET } },
        ],
      }),
    },
  };
}

function tlsVolume(secret: string): V1Volume {
  const pair = ['tls.crt', 'tls.key'].map((key) => ({ key, path: key }));
  const sources = [
    { secret: { name: secret, items: pair } },
    { configMap: { name: TRUST_CONFIG_MAP, items: [{ key: TRUST.peers, path: 'ca.crt' }] } },
  ];
  return { name: 'tls', projected: { sources } };
}

function fromField(name: string, fieldPath: string): V1EnvVar {
  return { name, valueFrom: { fieldRef: { fieldPath } } };
}
