import pLimit from 'p-limit';
import { hasReason } from '../../core/errors.js';
import type { MasterKey } from '../../core/keys/master-key.js';
import { parseSize } from '../../core/units.js';
import { Secret } from '../../crds/built-in.js';
import type { Kind, Resource } from '../../crds/client/contract.js';
import { StoragePeer } from '../../crds/storage-peer.js';
import type { PeerWorkload } from '../controllers/workloads.js';
import type { Installation } from './installation.js';
import { DisruptionBudget, Pod, Service, StatefulSet, VolumeClaim, whyWaiting } from './kinds.js';
import { componentLabels, HTTPS_PORT, serviceHost } from './names.js';
import {
  newS3Keys,
  PEER_BUDGET,
  PEER_UID,
  peerName,
  peerService,
  peerStatefulSet,
  peerVolume,
  s3KeysName,
} from './peer-objects.js';
import type { Pki } from './pki.js';
import { isOutdated, mayRestart, podNameOf } from './rollout.js';

const GROW_RETRY_MS = 10 * 60_000;

/** Runs each peer as a StatefulSet of one pod. */
export class PeerPods {
  readonly #site: Installation;
  readonly #pki: Pki;
  readonly #oneAtATime = pLimit(1);
  /** The last growth that was refused, by claim. */
  readonly #refused = new Map<string, { size: string; time: number }>();

  constructor(site: Installation, pki: Pki) {
    this.#site = site;
    this.#pki = pki;
  }

  async ensure(peer: StoragePeer, key: MasterKey): Promise<PeerWorkload> {
    const site = this.#site;
    const name = peerName(peer);
    const tlsSecret = await this.#pki.certificateFor('peer', name);
    if (!peer.spec.suspend) {
      await this.#oneAtATime(() => site.applyOwned(DisruptionBudget, PEER_BUDGET));
      const size = await this.#ensureVolume(peer);
      if (peer.spec.backend.minio) await this.#adopt(Secret, newS3Keys(peer));
      await site.applyOwned(Service, peerService(peer));
      await site.applyOwned(
        StatefulSet,
        peerStatefulSet(peer, site.config, { key, tlsSecret, size }),
      );
      await this.#updatePod(name);
    }
    const pod = site.cached(Pod, `${name}-0`);
    return {
      url: `https://${serviceHost(name, site.namespace)}:${HTTPS_PORT}`,
      waiting: pod
        ? whyWaiting(pod)
        : `the StatefulSet ${site.namespace}/${name} has no pod; its events say why`,
    };
  }

  async remove(peer: StoragePeer): Promise<void> {
    const { client } = this.#site;
    const name = peerName(peer);
    const objects: [Kind, string][] = [
      [StatefulSet, name],
      [Service, name],
      [Secret, s3KeysName(peer)],
      [VolumeClaim, name],
    ];
    for (const [kind, objectName] of objects) {
      const metadata = (await this.#site.get(kind, objectName))?.metadata;
      if (!metadata) continue;
      if (metadata.annotations?.[PEER_UID] !== peer.metadata.uid) return;
      if (!metadata.deletionTimestamp) await client.delete(kind, metadata);
    }
    await this.#pki.forget(name);
  }

  /** Resolves to the size that the volume has been granted, if the peer has one. */
  async #ensureVolume(peer: StoragePeer): Promise<string | undefined> {
    const wanted = peerVolume(peer);
    if (!wanted) return undefined;
    const claim = await this.#adopt(VolumeClaim, wanted);
    const size = sizeOf(wanted);
    const refused = this.#refused.get(claim.metadata.name);
    if (refused?.size === size && Date.now() < refused.time + GROW_RETRY_MS) return sizeOf(claim);
    if (parseSize(size) <= parseSize(sizeOf(claim))) return size;
    try {
      const spec = { resources: wanted.spec.resources };
      await this.#site.client.patch(VolumeClaim, claim.metadata, { spec });
      return size;
    } catch (error) {
      // A volume that cannot grow still holds its shards, so the peer stays Ready.
      if (!hasReason(error, 'Forbidden', 'Invalid')) throw error;
      this.#refused.set(claim.metadata.name, { size, time: Date.now() });
      const message = `the volume cannot grow to ${size}: ${error.message}`;
      this.#site.event(StoragePeer, peer.metadata, 'Warning', 'VolumeNotGrown', message);
      return sizeOf(claim);
    }
  }

  /** What an earlier peer of this name left behind is kept: it may be the only copy of its shards. */
  async #adopt<T extends Resource>(kind: Kind<T>, wanted: T): Promise<T> {
    const object = await this.#site.createOnce(kind, wanted);
    const { labels, annotations } = this.#site.stamped(wanted).metadata;
    if (object.metadata.annotations?.[PEER_UID] === annotations![PEER_UID]) return object;
    return this.#site.client.patch(kind, object.metadata, { metadata: { labels, annotations } });
  }

  async #updatePod(name: string): Promise<void> {
    const { client, namespace, log } = this.#site;
    const set = this.#site.cached(StatefulSet, name);
    const cached = set && this.#site.cached(Pod, podNameOf(set));
    if (!cached || !isOutdated(set, cached)) return;
    await this.#oneAtATime(async () => {
      // The caches may not show the pod that was deleted just before.
      const selector = { namespace, labels: componentLabels('peer') };
      const sets = await client.list(StatefulSet, selector);
      const pods = await client.list(Pod, selector);
      const pod = pods.find(({ metadata }) => metadata.uid === cached.metadata.uid);
      if (!pod || !isOutdated(set, pod) || !mayRestart(pod, sets, pods, Date.now())) return;
      await client.delete(Pod, pod.metadata);
      log.info({ pod: pod.metadata.name }, 'deleted an outdated pod');
    });
  }
}

function sizeOf(claim: VolumeClaim): string {
  return claim.spec.resources!.requests!.storage!;
}
