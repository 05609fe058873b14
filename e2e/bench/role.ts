// The controllers, the gateway or an auditor as a plain process, against a real API server:
// role.js ROLE DIR [GATEWAY_URL]. Peers and the master key are local mode's, under DIR.
import { startAuditor } from '../../auditor-image/auditor.js';
import { createAuditMetrics } from '../../auditor-image/metrics.js';
import { keyFile } from '../../cli/local/key-file.js';
import { PeerProcesses } from '../../cli/local/peer-processes.js';
import { createRegistry } from '../../core/http/health.js';
import { serve } from '../../core/http/serve.js';
import { MasterKey } from '../../core/keys/master-key.js';
import { createLogger } from '../../core/log.js';
import { ApiServer } from '../../crds/client/kube-server.js';
import { KubeClient } from '../../crds/client/kube.js';
import { parseSettings } from '../../crds/settings.js';
import { startControllers } from '../../operator/controllers/start.js';
import { startGateway } from '../../operator/gateway/start.js';

const [role, dir, gatewayUrl] = process.argv.slice(2);
const shared = {
  client: new KubeClient(ApiServer.load()),
  namespace: 'default',
  settings: parseSettings({}),
  keyStore: keyFile(dir),
  registry: createRegistry(role),
  log: createLogger(role, 'warn'),
};

const ROLES = {
  async gateway() {
    // The controllers' tasks carry their own tokens, and nobody else calls.
    const authorize = () => Promise.reject(new Error('this gateway serves tasks only'));
    const { handler } = await startGateway({ ...shared, authorize });
    return (await serve(handler, {})).url;
  },
  async controllers() {
    const peers = new PeerProcesses({ ...shared, dir, notice: console.error });
    const workloads = (key) => ({
      ensurePeer: (peer) => peers.ensure(peer, key()),
      ensureAuditors: async ({ spec }) => ({ readyReplicas: spec.auditors.replicas }),
    });
    await startControllers({ ...shared, workloads, gateway: { url: gatewayUrl } });
  },
  async auditor() {
    await startAuditor({
      ...shared,
      policyName: 'default',
      identity: 'default-0',
      credentials: MasterKey.parse(await shared.keyStore.read()).auditor,
      metrics: createAuditMetrics(shared.registry),
    });
  },
};

process.once('disconnect', () => process.exit());
process.send!((await ROLES[role]()) ?? 'started');
