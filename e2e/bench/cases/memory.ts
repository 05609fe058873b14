// Peak memory with one file of --size, with a slow reader, and with 20 clients at once.
import { setTimeout as sleep } from 'node:timers/promises';
import { filePath } from '../../../operator/gateway/api.js';
import { randomChunks, type Bench } from '../bench.js';
import { peakMemory } from '../meter.js';
import { MIB, round, target, Timings } from '../report.js';
import { BenchStore } from '../store.js';

const CLIENTS = 20;
const CLIENT_BYTES = 32 * MIB;
const SLOW_READ_MS = 8000;

export async function measure(bench: Bench): Promise<void> {
  const input = await bench.input(3);
  const store = await BenchStore.start(bench);
  const { local } = store;
  const timings = new Timings();
  const peak = (group: string): number => Math.max(...store.groups()[group]!.map(peakMemory)) / MIB;
  const note = (stage: string): void =>
    console.log(`${stage}: gateway ${round(peak('gateway'))}, peer ${round(peak('peers'))}`);
  const read = async (name: string, pauseMs = 0, forMs = Infinity): Promise<void> => {
    const end = Date.now() + forMs;
    for await (const chunk of await local.gateway.request('GET', filePath('default', name))) {
      if (pauseMs) await sleep((pauseMs * chunk.length) / MIB);
      if (Date.now() > end) break;
    }
  };
  const readSlowly = () => read('large', 1000, SLOW_READ_MS);
  const write = (name: string) =>
    local.put(name, randomChunks(CLIENT_BYTES), { redundancy: '4+2' });
  const together = (work: (name: string, index: number) => Promise<unknown>) =>
    Promise.all(Array.from({ length: CLIENTS }, (_, index) => work(`file-${index}`, index)));

  console.log('Peak resident memory so far, in MiB');
  note('idle');
  timings.add('put', await store.put('large', input));
  note('put');
  timings.add('get', await store.get('large', input));
  note('get');
  await readSlowly();
  note('a reader at 1 MiB/s');
  timings.add(`${CLIENTS} writers`, await store.timed(() => together(write)));
  note(`${CLIENTS} writers`);
  timings.add(`${CLIENTS} readers`, await store.timed(() => together((name) => read(name))));
  note(`${CLIENTS} readers`);
  await together((name, index) => [write, read, write, read, readSlowly][index % 5]!(name));
  note('all kinds at once');

  timings.print();
  target('gateway, peak memory', peak('gateway'), { unit: ' MiB', atMost: 400 });
  target('peer, peak memory', peak('peers'), { unit: ' MiB', atMost: 150 });
}
