// Agents before a real S3 server, against agents on directories. The server shares the machine.
import { Secret } from '../../../crds/built-in.js';
import { startS3Server } from '../../tools/s3-server.js';
import type { Bench } from '../bench.js';
import { target, Timings } from '../report.js';
import { BenchStore, PEERS } from '../store.js';

export async function measure(bench: Bench): Promise<void> {
  const input = await bench.input(4);
  const { client, endpoint, accessKey, secretKey, stop } = await startS3Server();
  bench.defer(stop);
  for (const bucket of PEERS) await client.makeBucket(bucket);
  const secret = {
    metadata: { name: 's3', namespace: 'default' },
    data: { accessKey: btoa(accessKey), secretKey: btoa(secretKey) },
  };
  const backends = PEERS.map((bucket) => ({ s3: { endpoint, bucket, secretRef: { name: 's3' } } }));
  const stores = {
    directories: await BenchStore.start(bench),
    S3: await BenchStore.start(bench, { peers: 0 }),
  };
  await stores.S3.local.resources.create(Secret, secret);
  await stores.S3.addPeers(backends);

  const timings = new Timings();
  for (let run = 0; run < bench.options.runs; run++) {
    for (const [kind, store] of Object.entries(stores)) {
      timings.add(`put, ${kind}`, await store.put(`file-${run}`, input));
      timings.add(`get, ${kind}`, await store.get(`file-${run}`, input));
      await store.purge(`file-${run}`);
    }
  }
  timings.print();
  const speed = timings.speed('put, S3', 'put, directories');
  target('put to S3 against directories', speed, { unit: '×', atLeast: 0.5, aim: 0.8 });
}
