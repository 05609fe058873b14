import { settingsFrom } from '../../cli/local/settings.js';
import { keyFile } from '../../cli/local/key-file.js';
import { ResourceFolder } from '../../cli/local/resource-folder.js';
import { createRegistry } from '../../core/http/health.js';
import { createLogger } from '../../core/log.js';
import { startControllers } from '../../operator/controllers/start.js';
import { startGateway } from '../../operator/gateway/start.js';

/** The controllers and a gateway in this process, with no master key and no right to make one. */
export async function startWithoutKey({ defer, tempDir }) {
  const registry = createRegistry('test');
  const client = await ResourceFolder.open(tempDir());
  const keyStore = { ...keyFile(tempDir()), mayCreate: async () => false };
  const shared = {
    client,
    keyStore,
    registry,
    settings: settingsFrom([]),
    log: createLogger('test', 'error'),
  };
  const controllers = await startControllers({ ...shared, gateway: { url: 'http://127.0.0.1:1' } });
  defer(controllers.close);
  defer((await startGateway(shared)).close);
  return { registry, controllers };
}
