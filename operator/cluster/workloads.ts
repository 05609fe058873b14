import { RingvaultError } from '../../core/errors.js';
import type { MasterKey } from '../../core/keys/master-key.js';
import type { Workloads } from '../controllers/workloads.js';
import { importVolume } from './volume-job.js';
import { ensureAuditors, removeAuditors } from './auditor-pods.js';
import type { Installation } from './installation.js';
import { gatewayUrl } from './names.js';
import { PeerPods } from './peer-pods.js';
import type { Pki } from './pki.js';
import type { Trust } from './trust.js';

export function clusterWorkloads(
  site: Installation,
  pki: Pki,
  trust: Trust,
  key: () => MasterKey,
): Workloads {
  const peers = new PeerPods(site, pki);
  return {
    ensurePeer: (peer) => peers.ensure(peer, key()),
    removePeer: (peer) => peers.remove(peer),
    ensureAuditors: (policy) => ensureAuditors(site, pki, policy, key()),
    removeAuditors: (policyName) => removeAuditors(site, policyName),
    async importVolume(file, request) {
      const { importer } = site.config;
      if (!importer) {
        throw new RingvaultError(
          'SourceRefused',
          'this installation does not read volumes; set rbac.volumeSources in its chart, or upload the file with "ringvault put"',
        );
      }
      const gateway = { gatewayUrl: gatewayUrl(site.namespace), gatewayCa: trust.gateway() };
      await importVolume(site.client, { ...importer, ...gateway }, file, request);
    },
  };
}
