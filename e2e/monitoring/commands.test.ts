import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import * as assert from 'uvu/assert';
import { MasterKey } from '../../core/keys/master-key.js';
import { encodePublicKey } from '../../core/peer/grant.js';
import { suite, until } from '../../core/testing/suite.js';
import { COMMAND, startStore } from '../local/store.js';
import { allRepaired, damage } from './incident.js';

const test = suite('status and report, on a real store', { timeoutMs: 400_000 });

test('follow an incident, and the report verifies with the store gone', async (t) => {
  const store = await startStore(t, { peers: 2 });
  await store.put('ledger', 'x'.repeat(5000), { copies: 2, fileName: '=1+1' });
  await store.settle();
  const victim = await damage(store, 'ledger');
  await allRepaired(store, 1);
  await store.settle();

  const json = (await store.run(['report', '-o', 'json'])).stdout;
  const { summary, incidents, peers } = JSON.parse(json);
  assert.is(summary.verdict, 'Intact');
  assert.equal(
    incidents.map(({ peer, shard, outcome }) => [peer, shard, outcome]),
    [[victim.peer, victim.name, 'Repaired']],
  );
  assert.is(peers.find(({ name }) => name === victim.peer).trust, -0.1);
  assert.match((await store.run(['report', '-o', 'csv'])).stdout, ",ledger,'=1+1,Healthy,Passed,");
  assert.match((await store.run(['report', 'verify', '-'], { input: json })).stdout, /^verified/);
  const key = (await store.run(['report', 'key'])).stdout.trim();
  const master = MasterKey.parse(readFileSync(join(store.dir, 'master.key'), 'utf8'));
  assert.is(key, encodePublicKey(master.auditor.signer));
  assert.is((await fetch(`${store.url}/v1/evidence?seconds=1`)).status, 401);

  const watch = spawn(process.execPath, [COMMAND, '--local', store.dir, 'status', '--watch']);
  const exited = once(watch, 'exit');
  t.defer(() => watch.kill());
  let shown = '';
  for (const stream of [watch.stdout, watch.stderr]) stream.on('data', (text) => (shown += text));
  await until('it shows health', () => /^HEALTHY.*loss of 1 peer/m.test(shown));
  await store.stopPeer('peer-1');
  await until('it blames the peer', () => /^CRITICAL[^]*^peer-1 +Offline/m.test(shown));
  await store.stop();
  await until('it says that the store is away', () => /^UNKNOWN/m.test(shown));
  watch.kill('SIGINT');
  assert.equal(await exited, [0, null]);

  const page = join(t.tempDir(), 'report.html');
  const verify = (input, ...more) =>
    store.run(['report', 'verify', '-', `--key=${key}`, ...more], { input });
  assert.is((await verify(json, '--html', page)).code, 0);
  assert.match(readFileSync(page, 'utf8'), 'Every file passed its last audit');
  const altered = await verify(json.replace('"verdict": "Passed"', '"verdict": "Failed"'));
  assert.is(altered.code, 4);
  assert.match(altered.stderr, 'files.0.proof.verdict is "Failed"');
  assert.is((await verify('<!doctype html>')).code, 2);
});

test.run();
