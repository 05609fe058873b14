// What a StoragePeer becomes in a cluster.
import { randomBytes } from 'node:crypto';
import type { V1Container, V1EnvVar } from '@kubernetes/client-node';
import type { MasterKey } from '../../core/keys/master-key.js';
import { encodePublicKey } from '../../core/peer/grant.js';
import type { Secret } from '../../crds/built-in.js';
import type { Metadata } from '../../crds/client/contract.js';
import type { StoragePeer } from '../../crds/storage-peer.js';
import type { Config } from './config.js';
import type { DisruptionBudget, Service, StatefulSet, VolumeClaim } from './kinds.js';
import { componentLabels, HTTPS_PORT, PEER, PEER_LABEL, workloadName } from './names.js';
import {
  container,
  fromSecret,
  podTemplate,
  server,
  spreadOverNodes,
  variables,
} from './pod-template.js';
import { encodeData } from './secret-data.js';

/** Tells a peer's objects from those of a later peer with the same name. */
export const PEER_UID = 'ringvault.dev/peer-uid';
const DATA_MOUNT = { name: 'data', mountPath: '/data' };

export const PEER_BUDGET: DisruptionBudget = {
  metadata: { name: `${PEER}s`, labels: componentLabels('peer') },
  spec: {
    maxUnavailable: 1,
    selector: { matchLabels: componentLabels('peer') },
    unhealthyPodEvictionPolicy: 'AlwaysAllow',
  },
};

export function peerName(peer: StoragePeer): string {
  return workloadName(PEER, peer.metadata.name);
}

export function s3KeysName(peer: StoragePeer): string {
  return `${peerName(peer)}-s3`;
}

function labelsOf(peer: StoragePeer): Record<string, string> {
  return { ...componentLabels('peer'), [PEER_LABEL]: peer.metadata.name };
}

function metadataOf(peer: StoragePeer, name = peerName(peer)): Metadata {
  return { name, labels: labelsOf(peer), annotations: { [PEER_UID]: peer.metadata.uid! } };
}

export function peerService(peer: StoragePeer): Service {
  const ports = [{ name: 'https', port: HTTPS_PORT }];
  return { metadata: metadataOf(peer), spec: { selector: labelsOf(peer), ports } };
}

/** Made by us and not by the StatefulSet, whose claim template could never grow. */
export function peerVolume(peer: StoragePeer): VolumeClaim | undefined {
  const volume = peer.spec.backend.minio ?? peer.spec.backend.directory;
  return (
    volume && {
      metadata: metadataOf(peer),
      spec: {
        accessModes: ['ReadWriteOnce'],
        storageClassName: volume.storageClassName,
        resources: { requests: { storage: volume.size } },
      },
    }
  );
}

export function newS3Keys(peer: StoragePeer): Secret {
  const random = (size: number): string => randomBytes(size).toString('hex');
  const data = encodeData({ accessKey: random(10), secretKey: random(20) });
  return { metadata: metadataOf(peer, s3KeysName(peer)), data };
}

export function peerStatefulSet(
  peer: StoragePeer,
  config: Config,
  { key, tlsSecret, size }: { key: MasterKey; tlsSecret: string; size?: string },
): StatefulSet {
  const name = peerName(peer);
  const { minio, directory } = peer.spec.backend;
  const agent = server(config.peer, {
    name: 'agent',
    env: [
      ...variables({
        RINGVAULT_PEER_NAME: peer.metadata.name,
        RINGVAULT_OWNER_KEYS: encodePublicKey(key.signer),
        RINGVAULT_AUDITOR_KEYS: encodePublicKey(key.auditor.signer),
        // S3 has no way to ask how full it is.
        RINGVAULT_CAPACITY: minio && size,
      }),
      ...backendVariables(peer),
    ],
    volumeMounts: directory ? [DATA_MOUNT] : [],
  });
  const data = { name: DATA_MOUNT.name, persistentVolumeClaim: { claimName: name } };
  return {
    metadata: metadataOf(peer),
    spec: {
      replicas: 1,
      serviceName: name,
      selector: { matchLabels: labelsOf(peer) },
      // Kubernetes would update all peers at once. See rollout.ts.
      updateStrategy: { type: 'OnDelete' },
      template: podTemplate(config.peer, labelsOf(peer), {
        serviceAccountName: PEER,
        topologySpreadConstraints: spreadOverNodes('peer'),
        initContainers: minio ? [minioSidecar(config.minio, s3KeysName(peer))] : [],
        containers: [agent],
        volumes: [
          { name: 'tls', secret: { secretName: tlsSecret } },
          ...((minio ?? directory) ? [data] : []),
        ],
      }),
    },
  };
}

function backendVariables(peer: StoragePeer): V1EnvVar[] {
  const { directory, s3 } = peer.spec.backend;
  if (directory) return variables({ RINGVAULT_DATA_DIR: DATA_MOUNT.mountPath });
  const keys = s3?.secretRef.name ?? s3KeysName(peer);
  return [
    ...variables({
      RINGVAULT_S3_ENDPOINT: s3?.endpoint ?? 'http://127.0.0.1:9000',
      RINGVAULT_S3_BUCKET: s3?.bucket ?? 'ringvault',
      RINGVAULT_S3_PREFIX: s3?.prefix,
      RINGVAULT_S3_REGION: s3?.region,
      RINGVAULT_S3_CREATE_BUCKET: String(!s3),
    }),
    fromSecret('RINGVAULT_S3_ACCESS_KEY', keys, 'accessKey'),
    fromSecret('RINGVAULT_S3_SECRET_KEY', keys, 'secretKey'),
  ];
}

/** A sidecar, so that it stops after the agent. It has no probe, since it listens on loopback only. */
function minioSidecar(config: Config['minio'], keys: string): V1Container {
  return container(config, {
    name: 'minio',
    restartPolicy: 'Always',
    args: config.args,
    env: [
      ...variables({ HOME: '/tmp', MINIO_BROWSER: 'off', MINIO_UPDATE: 'off', ...config.env }),
      fromSecret(config.accessKeyVariable, keys, 'accessKey'),
      fromSecret(config.secretKeyVariable, keys, 'secretKey'),
    ],
    volumeMounts: [DATA_MOUNT],
  });
}
