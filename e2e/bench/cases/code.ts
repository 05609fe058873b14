// Reed–Solomon 4+2 on one thread, against zfec.
import { randomFillSync } from 'node:crypto';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { slotAddress } from '../../../core/block/arena.js';
import { decode, encode } from '../../../core/block/erasure.js';
import { mainKernel } from '../../../core/block/kernel.js';
import { placesIn } from '../../../core/block/pool.js';
import { run } from '../../tools/command.js';
import { CACHE_DIR } from '../../tools/tools.js';
import type { Bench } from '../bench.js';
import { median } from '../meter.js';
import { MIB, round, target } from '../report.js';

const ZFEC = 'zfec==1.6.0.0';
const BLOCKS = 64;
/** Ours goes over the blocks this often, so that both are timed for about as long. */
const PASSES = 10;

/** Both give the CPU seconds for BLOCKS blocks of 4 MiB: to encode, and to decode without two of four. */
const THEIRS = `
import json, os, time, zfec
data = tuple(os.urandom(${MIB}) for _ in range(4))
encoder, decoder = zfec.Encoder(4, 6), zfec.Decoder(4, 6)
parity = encoder.encode(data, (4, 5))
encode = lambda: encoder.encode(data, (4, 5))
decode = lambda: decoder.decode((*parity, *data[2:]), (4, 5, 2, 3))
assert tuple(map(bytes, decode())) == data
def seconds(work):
    start = time.process_time()
    for _ in range(${BLOCKS}): work()
    return time.process_time() - start
print(json.dumps({"encode": seconds(encode), "decode": seconds(decode)}))
`;

function ours(): { encode: number; decode: number } {
  const kernel = mainKernel();
  const places = placesIn(slotAddress(0), 6, MIB);
  const layout = { code: { dataShards: 4, parityShards: 2 }, digest: '', shardSize: MIB, places };
  const data = Buffer.from(randomFillSync(kernel.view(places[0]!, 4 * MIB)));
  const seconds = { encode: 0, decode: 0 };
  const time = (step: keyof typeof seconds, work: () => void): void => {
    const start = process.cpuUsage();
    work();
    const { user, system } = process.cpuUsage(start);
    seconds[step] += (user + system) / 1e6 / PASSES;
  };
  for (let block = 0; block < BLOCKS * PASSES; block++) {
    time('encode', () => encode(kernel, layout, [4, 5]));
    kernel.view(places[4]!, 2 * MIB).copy(kernel.view(places[0]!, 2 * MIB));
    time('decode', () => decode(kernel, layout, [4, 5, 2, 3]));
  }
  if (!data.equals(kernel.view(places[0]!, 4 * MIB))) throw new Error('decoding gave other bytes');
  return seconds;
}

export async function measure({ options }: Bench): Promise<void> {
  const python = await pythonWithZfec();
  const runs = [];
  while (runs.length < options.runs)
    runs.push({ zfec: JSON.parse(await run([python, '-c', THEIRS])), ours: ours() });

  for (const step of ['encode', 'decode']) {
    const [own, other] = ['ours', 'zfec'].map((who) => {
      const speeds = runs.map((each) => round((4 * BLOCKS) / each[who][step]));
      const spread = `${Math.min(...speeds)}–${Math.max(...speeds)}`;
      console.log(`${step}, ${who}: ${median(speeds)} MiB/s (${spread})`);
      return median(speeds);
    });
    target(`${step} against zfec`, own! / other!, { unit: '×', atLeast: 8, aim: 14 });
  }
}

/** zfec is under the GPL, so it is only ever run, from a cache outside the checkout. */
async function pythonWithZfec(): Promise<string> {
  const dir = join(CACHE_DIR, 'zfec');
  const python = join(dir, 'bin', 'python');
  if (!existsSync(python)) await run(['python3', '-m', 'venv', dir]);
  await run([python, '-m', 'pip', 'install', '--quiet', ZFEC]);
  return python;
}
