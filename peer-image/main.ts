import { messageOf } from '../core/errors.js';
import { createLogger } from '../core/log.js';
import { startPeer } from './agent.js';
import { optionsFromEnvironment } from './config.js';
import { collectEagerly } from './garbage.js';

collectEagerly();
const log = createLogger('peer');
try {
  const options = await optionsFromEnvironment(process.env);
  const peer = await startPeer({ ...options, log: log.child({ peer: options.name }) });
  const stop = (): void => void peer.close().then(() => process.exit(0));
  process.once('SIGTERM', stop).once('SIGINT', stop);
  // In local mode the parent holds an IPC channel, and its peers must not outlive it.
  process.once('disconnect', stop);
  if (process.connected === false) stop();
  else console.log(JSON.stringify({ url: peer.url }));
} catch (error) {
  log.fatal(messageOf(error));
  process.exit(1);
}
