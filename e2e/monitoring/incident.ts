import * as assert from 'uvu/assert';
import { until } from '../../core/testing/suite.js';
import { flipBit } from '../local/store.js';

/** Damages a shard of this file on that peer, and has it found. */
export async function damage(store, name: string, peer?: string) {
  const { metadata } = await store.record(name);
  const victim = store.shards(metadata.name).find((shard) => !peer || shard.peer === peer);
  flipBit(victim.path);
  assert.is((await store.call('POST', name, 'audit', { full: true })).result, 'Failed');
  return victim;
}

/** Waits until the history has this many repairs, and every file has been proven since. */
export function allRepaired(store, repairs: number) {
  return until('the repairs are in the history', async () => {
    const { evidence } = await store.gateway.json('GET', '/v1/evidence', {
      query: { seconds: 86_400 },
    });
    const of = (type) => evidence.statements.filter(({ statement }) => statement.type === type);
    const passed = of('Proof').filter(({ statement }) => statement.verdict === 'Passed');
    return of('Repair').length === repairs && passed.length === evidence.files.length;
  });
}
