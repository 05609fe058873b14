// Only a pod in a claim's namespace can mount it, so a Job there uploads the file to the gateway.
import { createHash } from 'node:crypto';
import { hasReason, RingvaultError } from '../../core/errors.js';
import { Secret } from '../../crds/built-in.js';
import type { Kind, OwnerReference, Resource, ResourceClient } from '../../crds/client/contract.js';
import { GROUP } from '../../crds/names.js';
import { StoredFile } from '../../crds/stored-file.js';
import type { VolumeImport } from '../controllers/workloads.js';
import { filePath } from '../gateway/api.js';
import { sourceOf } from '../sources/fingerprint.js';
import { conditionOf, Job, Pod, VolumeClaim } from './kinds.js';
import { uploadPod, type UploadSetup } from './volume-job-pod.js';

const FILE_LABEL = `${GROUP}/file-uid`;
/** Kubernetes then deletes the Job. If it had failed, the next call makes one with a new token. */
const KEEP_FINISHED_SECONDS = 120;

/** Sees to it that one Job is uploading the file's volume, and throws what keeps it from that. */
export async function importVolume(
  client: ResourceClient,
  setup: UploadSetup,
  file: StoredFile,
  request: VolumeImport,
): Promise<void> {
  const { namespace, uid } = file.metadata;
  const name = jobName(file, request.fingerprint);
  const jobs = await client.list(Job, { namespace, labels: { [FILE_LABEL]: uid! } });
  for (const { metadata } of jobs) {
    if (metadata.name !== name) await client.delete(Job, { name: metadata.name, namespace });
  }
  const job =
    jobs.find(({ metadata }) => metadata.name === name) ??
    (await createJob(client, setup, file, name));
  await ensureToken(client, job, request);
  await checkProgress(client, job);
}

function jobName({ metadata }: StoredFile, fingerprint: string): string {
  const hash = createHash('sha256').update(`${metadata.uid}/${fingerprint}`).digest('hex');
  return `ringvault-${metadata.name.slice(0, 36).replaceAll('.', '-')}-${hash.slice(0, 10)}`;
}

async function createJob(
  client: ResourceClient,
  setup: UploadSetup,
  file: StoredFile,
  name: string,
): Promise<Job> {
  const { namespace, uid } = file.metadata;
  const volume = sourceOf(file).persistentVolumeClaim!;
  if (!(await client.get(VolumeClaim, { name: volume.claimName, namespace }))) {
    throw new RingvaultError(
      'SourceNotFound',
      `there is no PersistentVolumeClaim "${volume.claimName}" in namespace ${namespace}; create it`,
    );
  }
  const labels = {
    'app.kubernetes.io/name': 'ringvault',
    'app.kubernetes.io/component': 'upload',
    [FILE_LABEL]: uid!,
  };
  const url = setup.gatewayUrl + filePath(namespace!, file.metadata.name);
  return client.create(Job, {
    metadata: { name, namespace, labels, ownerReferences: [owner(StoredFile, file)] },
    spec: {
      backoffLimit: 0,
      ttlSecondsAfterFinished: KEEP_FINISHED_SECONDS,
      template: { metadata: { labels }, spec: uploadPod(setup, volume, url, name) },
    },
  });
}

/** In a Secret, because many more people may read a Job than may write the file. */
async function ensureToken(client: ResourceClient, job: Job, request: VolumeImport): Promise<void> {
  const { name, namespace } = job.metadata;
  if (await client.get(Secret, { name, namespace })) return;
  const data = { token: Buffer.from(await request.uploadToken()).toString('base64') };
  await client
    .create(Secret, { metadata: { name, namespace, ownerReferences: [owner(Job, job)] }, data })
    .catch((error: unknown) => {
      if (!hasReason(error, 'AlreadyExists')) throw error;
    });
}

async function checkProgress(client: ResourceClient, job: Job): Promise<void> {
  const { name, namespace } = job.metadata;
  const [pod] = await client.list(Pod, { namespace, labels: { 'job-name': name } });
  const state = pod?.status?.containerStatuses?.[0]?.state;
  const failed = conditionOf(job, 'Failed');
  if (failed) {
    const why = state?.terminated?.message?.trim() || failed.message;
    throw new RingvaultError(
      'SourceJobFailed',
      `Job ${name} failed and will be made again: ${why}`,
    );
  }
  const waiting = state?.waiting?.reason?.includes('Image') ? state.waiting : undefined;
  const blocked = waiting ?? conditionOf(pod, 'PodScheduled', 'False');
  if (blocked) {
    throw new RingvaultError('SourceJobBlocked', `Job ${name} cannot start: ${blocked.message}`);
  }
}

function owner({ apiVersion, kind }: Kind, { metadata }: Resource): OwnerReference {
  return { apiVersion, kind, name: metadata.name, uid: metadata.uid!, controller: true };
}
