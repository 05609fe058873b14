// Files on peers that live in memory. Everything between them is the real code.
import { randomBytes } from 'node:crypto';
import { widthOf } from '../../block/stripe.js';
import { editContent } from '../../content/edit.js';
import { inPieces, seededBytes } from '../../content/testing/bytes.js';
import { MemoryStripes } from '../../content/testing/memory-stripes.js';
import { writeContent } from '../../content/write.js';
import { shardInMemory } from '../../shard/format.js';
import { leafHashes } from '../../shard/merkle.js';
import { annexKey } from '../annex.js';
import { prepareTags } from '../bls/prepare.js';
import { Tagger } from '../bls/tagger.js';
import { HASH_TABLES } from '../hash-challenge/scheme.js';
import { TOKEN_TABLES } from '../parity-token/scheme.js';
import { prove } from '../prove.js';
import { loadScheme } from '../schemes.js';
import { shardsIn, stripesOf } from '../stripes.js';
import { prepareTables } from '../tables/prepare.js';

export const signal = new AbortController().signal;
export const tagger = new Tagger(seededBytes(32, 'tagging secret'));
export const SMALL_BLOCKS = { min: 512, mean: 1024, max: 2048 };

/** An AuditedFile. Column i of every stripe is on `peer-i`. */
export class TestFile {
  id = randomBytes(16).toString('hex');
  auditKey = seededBytes(32, 'audit key');
  key = seededBytes(32, 'file key');
  versions = [];
  annexes = [];
  /** By `${peer}/${shard}`. */
  tags = new Map();
  /** As an agent keeps them: from before any damage. */
  #leafHashes = new Map();

  constructor(code, bounds = SMALL_BLOCKS) {
    this.code = code;
    this.bounds = bounds;
    this.stripes = new MemoryStripes(widthOf(code));
    this.peers = this.stripes.columns.map((_, column) => `peer-${column}`);
  }

  /** With one version of `size` bytes, prepared for `scheme`. */
  static async of(scheme, code, size, bounds?) {
    const file = new TestFile(code, bounds);
    await file.write(seededBytes(size));
    await file.prepare(scheme);
    return file;
  }

  holderOf = ({ column }) => this.peers[column];

  reserve = async (id, count) => {
    const annex = this.annexes.find((each) => each.id === id);
    return (annex.used += count) - count;
  };

  async write(bytes) {
    this.versions.push(await this.#store(bytes, this.key, this.bounds));
  }

  async edit(at, remove, insert) {
    const { key, bounds, stripes, code } = this;
    const options = { key, bounds, reader: stripes, writer: stripes, signal };
    const edit = { at, remove, insert: inPieces(insert) };
    const root = await editContent(this.versions.at(-1), edit, options);
    this.versions.push({ root, code, reader: stripes });
  }

  /** Keeps only the latest version, and takes everything else off the peers. */
  async collect() {
    this.versions = this.versions.slice(-1);
    const needed = await this.shards([...this.versions, ...this.annexes]);
    const names = new Set(needed.map(({ name }) => name));
    for (const held of this.stripes.columns) {
      for (const name of held.keys()) if (!names.has(name)) held.delete(name);
    }
  }

  async shards(trees = this.versions) {
    const shards = [];
    for await (const stripe of stripesOf(trees, signal)) shards.push(...shardsIn(stripe));
    return shards;
  }

  async prepare(scheme, supply = 32) {
    const shelf = {
      put: async (annex, bytes) => {
        const used = this.annexes.find(({ id }) => id === annex.id)?.used ?? 0;
        const tree = await this.#store(bytes, annexKey(this, annex.id));
        await shelf.drop([annex.id]);
        this.annexes.push({ ...tree, ...annex, used });
      },
      drop: async (ids) => {
        this.annexes = this.annexes.filter(({ id }) => !ids.includes(id));
      },
    };
    const job = { file: { ...this }, shelf, signal };
    const kind = { HashChallenge: HASH_TABLES, ParityToken: TOKEN_TABLES }[scheme];
    if (kind) await prepareTables({ ...job, kind, supply });
    if (scheme !== 'BLS') return;
    await prepareTags({
      ...job,
      tagger,
      getTags: async (peer, name) => this.tags.get(`${peer}/${name}`),
      putTags: async (peer, name, tags) => void this.tags.set(`${peer}/${name}`, tags),
    });
  }

  /** Shard name to bytes. */
  heldBy(peer) {
    return this.stripes.columns[this.peers.indexOf(peer)];
  }

  open(peer, name) {
    const bytes = this.heldBy(peer).get(name);
    if (!bytes) return undefined;
    const at = `${peer}/${name}`;
    if (!this.#leafHashes.has(at)) this.#leafHashes.set(at, leafHashes(bytes));
    const stored = shardInMemory(bytes, this.tags.get(at));
    return { ...stored, leafHashes: async () => this.#leafHashes.get(at) };
  }

  async #store(bytes, key, bounds?) {
    const { code, stripes } = this;
    const options = { key, code, bounds, writer: stripes, signal };
    return { root: (await writeContent(inPieces(bytes), options)).root, code, reader: stripes };
  }
}

/** How honest peers answer. */
export function honestly(...files) {
  return ({ peer, scheme, body }) =>
    prove(scheme, body, async (id, name) => files.find((f) => f.id === id).open(peer, name));
}

export function visit(file, count, peers = file.peers) {
  return { file, challenges: new Map(peers.map((peer) => [peer, count])) };
}

export async function draw(scheme, visits) {
  return (await loadScheme(scheme)).challenge(visits, signal);
}

/** Plays challenges and all that follows from them, and gives the findings. */
export async function settle(challenges, answer) {
  const findings = [];
  for (const { requests, verify } of challenges) {
    const answers = [];
    for (const request of requests) {
      const given = await answer(request);
      if (given?.length > request.maxBytes) throw new Error('an answer is longer than maxBytes');
      answers.push(given);
    }
    const outcome = await verify(answers);
    findings.push(...outcome.findings, ...(await settle(outcome.next, answer)));
  }
  return findings;
}

export async function audit(scheme, file, count, answer = honestly(file)) {
  return settle(await draw(scheme, [visit(file, count)]), answer);
}

/** The peers that failed, in order. */
export function guiltyIn(findings) {
  const failed = findings.filter(({ damaged }) => damaged.length);
  return [...new Set(failed.map(({ peer }) => peer))].sort();
}

/** Each damaged shard as `${peer}/${name}`, in order. */
export function damageIn(findings) {
  const named = findings.flatMap(({ peer, damaged }) => damaged.map((s) => `${peer}/${s.name}`));
  return [...new Set(named)].sort();
}

export function flipBit(file, peer, name, offset = 0) {
  file.open(peer, name);
  const bytes = file.heldBy(peer).get(name).slice();
  bytes[offset] ^= 1;
  file.heldBy(peer).set(name, bytes);
}
