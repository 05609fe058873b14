// Every scheme, against every kind of dishonest peer.
import { generateKeyPairSync } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { Readable, pipeline } from 'node:stream';
import * as assert from 'uvu/assert';
import { generatorRows } from '../block/code.js';
import { multiplyRows } from '../block/field.js';
import { seededBytes } from '../content/testing/bytes.js';
import { PeerClient } from '../peer/client.js';
import { LEAF_SIZE } from '../shard/merkle.js';
import { rejects, suite } from '../testing/suite.js';
import { prove } from './prove.js';
import { SCHEME_NAMES } from './scheme.js';
import { TestFile, audit, damageIn, draw, flipBit, guiltyIn } from './testing/store.js';
import { honestly, settle, signal, visit } from './testing/store.js';

const CODES = {
  '3 copies': { dataShards: 1, parityShards: 2 },
  '3+2': { dataShards: 3, parityShards: 2 },
  '2+2, blinded': { dataShards: 2, parityShards: 2, blindingKey: seededBytes(32, 'blinding') },
};
const GUILTY = 'peer-1';
/** Small enough for a few challenges to cover every byte, whatever the scheme. */
const ONE_BLOCK = 400;

for (const scheme of SCHEME_NAMES) {
  for (const [redundancy, code] of Object.entries(CODES)) {
    const test = suite(`${scheme}, ${redundancy}`);

    /** Audits a file whose `peers` answer by `cheat`, and the others honestly. */
    const against = (file, peers, cheat) =>
      audit(scheme, file, 2, (request) =>
        (peers.includes(request.peer) ? cheat : honestly(file))(request),
      );
    /** A cheat that runs the real prover on whatever `open` makes up. */
    const from = (open) => (request) =>
      prove(request.scheme, request.body, async (_, name) => open(request.peer, name));
    const small = () => TestFile.of(scheme, code, ONE_BLOCK);

    test('passes honest peers, from an empty file to one with an index', async () => {
      for (const size of [0, 5000]) {
        const file = await TestFile.of(scheme, code, size);
        const findings = await audit(scheme, file, 4);
        assert.equal(guiltyIn(findings), []);
        assert.equal([...new Set(findings.map(({ peer }) => peer))].sort(), file.peers);
        assert.not.ok(findings.some(({ untagged }) => untagged));
      }
    });

    test('names the one shard with a flipped bit, or that was dropped, and its block', async () => {
      const file = await TestFile.of(scheme, code, 3000);
      const shards = await file.shards();
      const flipped = shards.find(({ column, rank }) => column === 1 && rank === 1);
      const dropped = shards.find(({ column, rank }) => column === 2 && rank === undefined);
      flipBit(file, 'peer-1', flipped.name, flipped.size - 1);
      file.heldBy('peer-2').delete(dropped.name);

      // BLS takes 16 of about 25 pieces, and so misses one in 20 draws once in 10^9 runs.
      const findings = await audit(scheme, file, scheme === 'BLS' ? 20 : 4);
      assert.equal(damageIn(findings), [`peer-1/${flipped.name}`, `peer-2/${dropped.name}`]);
      const named = findings.find(({ peer, damaged }) => peer === 'peer-1' && damaged.length);
      assert.is(named.damaged[0].stripe, flipped.stripe);
      if (scheme === 'Merkle') assert.is(named.damaged[0].rank, 1);
    });

    test('catches a peer that keeps only the hashes, the tree and the tags', async () => {
      const file = await small();
      const hollow = (peer, name) => ({
        ...file.open(peer, name),
        read: async (_, length) => new Uint8Array(length),
      });
      assert.equal(guiltyIn(await against(file, [GUILTY], from(hollow))), [GUILTY]);
    });

    test('catches a peer that answers from another shard, with its tree and tags', async () => {
      const [file, other] = [await small(), new TestFile(code)];
      other.id = file.id;
      await other.write(seededBytes(ONE_BLOCK, 'other'));
      await other.prepare(scheme);
      const { name } = (await other.shards())[1];
      const findings = await against(
        file,
        [GUILTY],
        from((peer) => other.open(peer, name)),
      );
      assert.equal(guiltyIn(findings), [GUILTY]);
    });

    test('catches a peer that answers from another position', async () => {
      const file = await small();
      const shifted = (peer, name) => {
        const bytes = Buffer.from(file.heldBy(peer).get(name));
        const turned = Buffer.concat([bytes.subarray(120), bytes.subarray(0, 120)]);
        const read = async (offset, length) => turned.subarray(offset, offset + length);
        return { ...file.open(peer, name), read };
      };
      assert.equal(guiltyIn(await against(file, [GUILTY], from(shifted))), [GUILTY]);
    });

    test('catches a peer that replays an answer that once passed', async () => {
      // An old Merkle answer is the leaves themselves, so there must be others to ask for.
      const size = scheme === 'Merkle' ? 40 * LEAF_SIZE * code.dataShards : ONE_BLOCK;
      const file = await TestFile.of(scheme, code, size, { min: 1e6, mean: 2e6, max: 4e6 });
      let old;
      const record = async (request) => (old = await honestly(file)(request));
      assert.equal(guiltyIn(await against(file, [GUILTY], record)), []);
      const replay = ({ maxBytes }) => old.subarray(0, maxBytes);
      assert.equal(guiltyIn(await against(file, [GUILTY], replay)), [GUILTY]);
    });

    test('catches a peer that holds the old version in place of the new', async () => {
      const file = await small();
      const old = file.open(GUILTY, (await file.shards())[1].name);
      await file.edit(10, 1, Buffer.of(0));
      await file.collect();
      await file.prepare(scheme);
      const { name } = (await file.shards())[1];
      const stale = (peer, asked) => (asked === name ? old : file.open(peer, asked));
      assert.equal(damageIn(await against(file, [GUILTY], from(stale))), [`${GUILTY}/${name}`]);
    });

    test('names all who collude to alter a block and keep its parity right', async () => {
      const file = await small();
      const shards = await file.shards();
      const change = Array.from({ length: code.dataShards }, (_, i) => Uint8Array.of(+(i === 0)));
      const effects = multiplyRows(generatorRows(code, [...shards.keys()]), change);
      const colluders = file.peers.filter((_, column) => effects[column][0] !== 0);
      colluders.forEach((peer) => {
        const column = file.peers.indexOf(peer);
        file.heldBy(peer).set(
          shards[column].name,
          file
            .heldBy(peer)
            .get(shards[column].name)
            .map((byte, i) => (i ? byte : byte ^ effects[column][0])),
        );
      });
      assert.is(colluders.length, 1 + code.parityShards);
      assert.equal(guiltyIn(await audit(scheme, file, 2)), colluders);
    });

    test('catches garbage of any length', async () => {
      const file = await small();
      const garbage = [
        () => new Uint8Array(),
        ({ maxBytes }) => seededBytes(maxBytes),
        ({ maxBytes }) => new Uint8Array(maxBytes).fill(1),
        ({ maxBytes }) => new Uint8Array(maxBytes).fill(1, 0, 1),
        async (request) => (await honestly(file)(request)).subarray(0, -1),
        () => Uint8Array.of(2),
      ];
      for (const cheat of garbage) {
        assert.equal(guiltyIn(await against(file, [GUILTY], cheat)), [GUILTY]);
      }
    });

    test('cuts off an answer without end', async ({ defer }) => {
      const flood = function* () {
        for (;;) yield Buffer.alloc(65_536, 1);
      };
      const server = createServer((_, reply) => pipeline(Readable.from(flood()), reply, () => {}));
      await once(server.listen(0, '127.0.0.1'), 'listening');
      defer(() => server.close().closeAllConnections());
      const url = `http://127.0.0.1:${server.address().port}`;
      const signer = generateKeyPairSync('ed25519').privateKey;
      const client = new PeerClient({ name: GUILTY, url, signer });
      const endless = async ({ scheme, body, maxBytes }) => {
        await rejects(client.challenge(scheme, body, { maxBytes, signal }), /BadReply/);
        return new Uint8Array();
      };
      assert.equal(guiltyIn(await against(await small(), [GUILTY], endless)), [GUILTY]);
    });

    test('says nothing of a silent peer, and judges its late answer', async () => {
      const file = await small();
      const challenges = await draw(scheme, [visit(file, 1)]);
      const only = (keep) => (request) =>
        keep(request.peer) ? honestly(file)(request) : undefined;
      const early = await settle(
        challenges,
        only((peer) => peer !== GUILTY),
      );
      assert.equal(early.map(({ peer }) => peer).sort(), file.peers.toSpliced(1, 1));
      const late = await settle(
        challenges,
        only((peer) => peer === GUILTY),
      );
      assert.equal(late, [{ peer: GUILTY, file: file.id, damaged: [] }]);
    });

    test('follows a shard that moves, and spares a peer that is not accountable', async () => {
      const file = await small();
      const shards = await file.shards();
      file.peers[1] = 'peer-new';
      flipBit(file, 'peer-new', shards[1].name);
      flipBit(file, 'peer-2', shards[2].name);
      file.holderOf = ({ column }) => (column === 2 ? undefined : file.peers[column]);
      assert.equal(guiltyIn(await audit(scheme, file, 2)), ['peer-new']);
    });

    test('blames nobody for what edits have removed, prepared anew or not', async () => {
      const file = await TestFile.of(scheme, code, 6000);
      for (let edit = 0; edit < 4; edit++) {
        await file.edit(1500 * edit, 700, seededBytes(900, edit));
        await file.collect();
        if (edit % 2) await file.prepare(scheme);
        const findings = await audit(scheme, file, 2);
        assert.ok(findings.length > 0);
        assert.equal(guiltyIn(findings), []);
      }
    });

    test.run();
  }
}
