// The kinds of Kubernetes that only a cluster has. The library's models type what we write; their
// times claim to be Dates, so what we read has types of its own.
import type * as k8s from '@kubernetes/client-node';
import type { Kind, Resource } from '../../crds/client/contract.js';

interface Condition {
  type: string;
  status: string;
  message?: string;
  lastTransitionTime?: string;
}

interface ContainerStatus {
  name: string;
  state?: { waiting?: { reason?: string; message?: string }; terminated?: { message?: string } };
}

export interface Pod extends Resource {
  status?: {
    conditions?: Condition[];
    initContainerStatuses?: ContainerStatus[];
    containerStatuses?: ContainerStatus[];
  };
}

export interface StatefulSet extends Resource {
  spec: k8s.V1StatefulSetSpec;
  status?: { observedGeneration?: number; updateRevision?: string };
}

export interface Deployment extends Resource {
  spec: k8s.V1DeploymentSpec;
  status?: { readyReplicas?: number; conditions?: Condition[] };
}

export interface Job extends Resource {
  spec: k8s.V1JobSpec;
  status?: { conditions?: Condition[] };
}

export type Service = Resource & { spec: k8s.V1ServiceSpec };
export type VolumeClaim = Resource & { spec: k8s.V1PersistentVolumeClaimSpec };
export type DisruptionBudget = Resource & { spec: k8s.V1PodDisruptionBudgetSpec };

function kind<T extends Resource>(apiVersion: string, name: string, namespaced = true): Kind<T> {
  return { apiVersion, kind: name, plural: `${name.toLowerCase()}s`, namespaced };
}

export const Pod: Kind<Pod> = kind('v1', 'Pod');
export const Service: Kind<Service> = kind('v1', 'Service');
export const VolumeClaim: Kind<VolumeClaim> = kind('v1', 'PersistentVolumeClaim');
export const StatefulSet: Kind<StatefulSet> = kind('apps/v1', 'StatefulSet');
export const Deployment: Kind<Deployment> = kind('apps/v1', 'Deployment');
export const Job: Kind<Job> = kind('batch/v1', 'Job');
export const DisruptionBudget: Kind<DisruptionBudget> = kind('policy/v1', 'PodDisruptionBudget');
export const ClusterRole: Kind = kind('rbac.authorization.k8s.io/v1', 'ClusterRole', false);

export function conditionOf(
  object: Pod | Deployment | Job | undefined,
  type: string,
  status: 'True' | 'False' = 'True',
): Condition | undefined {
  return object?.status?.conditions?.find((c) => c.type === type && c.status === status);
}

export function isServing(pod: Pod | undefined): boolean {
  return conditionOf(pod, 'Ready') !== undefined && !pod?.metadata.deletionTimestamp;
}

/** Why a pod does not serve, in the words of the scheduler or the kubelet. */
export function whyWaiting(pod: Pod): string | undefined {
  if (isServing(pod)) return undefined;
  const { initContainerStatuses = [], containerStatuses = [] } = pod.status ?? {};
  const stuck = [...initContainerStatuses, ...containerStatuses].find((c) => c.state?.waiting);
  const { reason, message = reason } = stuck?.state?.waiting ?? {};
  const cause = stuck
    ? `container ${stuck.name}: ${message}`
    : conditionOf(pod, 'PodScheduled', 'False')?.message;
  return `the pod ${pod.metadata.name} is not ready${cause ? ` (${cause})` : ''}`;
}
