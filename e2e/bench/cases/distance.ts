// Peers 20 ms away, and one peer that is slow. Every run goes through the proxies, with or without
// a delay, so that their own cost is on both sides.
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { MasterKey } from '../../../core/keys/master-key.js';
import { encodePublicKey } from '../../../core/peer/grant.js';
import { until } from '../../../core/testing/suite.js';
import { COMMAND } from '../../local/store.js';
import type { Bench } from '../bench.js';
import { startProxy, type Proxy } from '../proxy.js';
import { target, Timings } from '../report.js';
import { BenchStore, PEERS } from '../store.js';

const FAR_MS = 20;
const SLOW_MS = 1000;

export async function measure(bench: Bench): Promise<void> {
  const input = await bench.input(3);
  const store = await BenchStore.start(bench, { peers: 0 });
  const keyFile = join(store.local.dir, 'master.key');
  const key = await until('there is a key', () => MasterKey.parse(readFileSync(keyFile, 'utf8')));
  const proxies: Proxy[] = [];
  for (const name of PEERS)
    proxies.push(await startProxy(bench, await startAgent(bench, name, key)));
  await store.addPeers(proxies.map(({ url }) => ({ remote: { url } })));

  const timings = new Timings();
  const delay = (...delays: number[]) => proxies.forEach((p, i) => (p.delayMs = delays[i] ?? 0));
  for (let run = 0; run < bench.options.runs; run++) {
    for (const [where, ms] of Object.entries({ near: 0, far: FAR_MS })) {
      const name = `${where}-${run}`;
      delay(...PEERS.map(() => ms));
      timings.add(`put, ${where}`, await store.put(name, input));
      // The first read pays for the memory that its copy takes, and the next ones use that again.
      await store.get(name, input);
      timings.add(`get, ${where}`, await store.get(name, input));
      if (where === 'near') {
        // Another peer each time, so that the gateway must find out anew.
        delay(...PEERS.map((_, i) => (i === run % PEERS.length ? SLOW_MS : 0)));
        timings.add('get, one slow peer', await store.get(name, input));
      }
      delay();
      await store.purge(name);
    }
  }
  timings.print();
  const [far, slow] = [
    timings.speed('put, far', 'put, near'),
    timings.speed('get, one slow peer', 'get, near'),
  ];
  target(`put with peers ${FAR_MS} ms away`, far, { unit: '×', atLeast: 0.7 });
  target('get with one slow peer', slow, { unit: '×', atLeast: 0.9 });
}

async function startAgent(bench: Bench, name: string, key: MasterKey): Promise<string> {
  const env = {
    RINGVAULT_PEER_NAME: name,
    RINGVAULT_PORT: '0',
    RINGVAULT_LOG_LEVEL: 'warn',
    RINGVAULT_DATA_DIR: bench.tempDir(),
    RINGVAULT_OWNER_KEYS: encodePublicKey(key.signer),
    RINGVAULT_AUDITOR_KEYS: encodePublicKey(key.auditor.signer),
  };
  const program = [process.execPath, join(dirname(COMMAND), 'peer.js')];
  const agent = bench.daemon(program, { env, stdio: ['ignore', 'pipe', 'inherit'] });
  return JSON.parse((await once(agent.stdout!, 'data'))[0]).url;
}
