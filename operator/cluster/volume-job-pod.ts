import type { V1PodSpec } from '@kubernetes/client-node';
import type { Source } from '../../crds/source.js';
import type { UploadOrder } from '../sources/volume-upload.js';

export interface UploadSetup {
  /** The operator's own image. */
  image: string;
  imagePullPolicy?: string;
  /** They must exist in the file's namespace. */
  imagePullSecrets?: { name: string }[];
  /** As a pod in any namespace reaches it. */
  gatewayUrl: string;
  gatewayCa?: string;
}

const MOUNT = '/source';

/** It passes the `restricted` Pod Security Standard, and has no access to the Kubernetes API. */
export function uploadPod(
  { image, imagePullPolicy, imagePullSecrets, gatewayCa }: UploadSetup,
  volume: NonNullable<Source['persistentVolumeClaim']>,
  url: string,
  tokenSecret: string,
): V1PodSpec {
  const { claimName, path, sha256, runAsUser = 1000, runAsGroup = 1000 } = volume;
  const order: UploadOrder = { root: MOUNT, path, url, ca: gatewayCa, sha256 };
  return {
    restartPolicy: 'Never',
    automountServiceAccountToken: false,
    enableServiceLinks: false,
    imagePullSecrets,
    // No fsGroup: it would change the owner of every file on somebody else's volume.
    securityContext: {
      runAsNonRoot: true,
      runAsUser,
      runAsGroup,
      seccompProfile: { type: 'RuntimeDefault' },
    },
    containers: [
      {
        name: 'upload',
        image,
        imagePullPolicy,
        args: ['upload'],
        env: [
          // Kubernetes expands $(NAME) in a value, and a path may hold anything.
          { name: 'RINGVAULT_UPLOAD', value: JSON.stringify(order).replaceAll('$', '\\u0024') },
          {
            name: 'RINGVAULT_UPLOAD_TOKEN',
            valueFrom: { secretKeyRef: { name: tokenSecret, key: 'token' } },
          },
        ],
        terminationMessagePolicy: 'FallbackToLogsOnError',
        resources: { requests: { cpu: '100m', memory: '128Mi' }, limits: { memory: '256Mi' } },
        securityContext: {
          allowPrivilegeEscalation: false,
          readOnlyRootFilesystem: true,
          capabilities: { drop: ['ALL'] },
        },
        volumeMounts: [{ name: 'source', mountPath: MOUNT, readOnly: true }],
      },
    ],
    // Read-only at the mount alone: some drivers refuse to attach a volume both ways on one node.
    volumes: [{ name: 'source', persistentVolumeClaim: { claimName } }],
  };
}
