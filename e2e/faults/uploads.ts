import { PassThrough } from 'node:stream';
import { seededBytes } from '../../core/content/testing/bytes.js';
import { until } from '../../core/testing/suite.js';

export const MiB = 2 ** 20;

/** Starts an upload and holds it once some of its shards are on the peers. */
export async function pausedUpload(store, name, content = seededBytes(14 * MiB, name)) {
  const body = new PassThrough();
  const outcome = store.put(name, body).catch((error) => error);
  body.write(content.subarray(0, 12 * MiB));
  const id = await until('shards arrive', async () => {
    const id = (await store.record(name)).metadata.name;
    return store.shards(id).length >= 3 && id;
  });
  return {
    id,
    content,
    resume: () => (body.end(content.subarray(12 * MiB)), outcome),
    cutOff: () => (body.destroy(new Error('cut off')), outcome),
  };
}
