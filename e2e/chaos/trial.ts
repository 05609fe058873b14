// One seed, from an empty store to an empty store.
import { closeSync, fstatSync, openSync, readSync, writeSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { pendingWork } from '../../cli/status/wait.js';
import { messageOf } from '../../core/errors.js';
import { AuditPolicy } from '../../crds/audit-policy.js';
import type { ResourceClient } from '../../crds/client/contract.js';
import { readHistory } from '../../crds/internal/audit-log.js';
import { FileRecord } from '../../crds/internal/file-record.js';
import { NodeTable, nodeTableName } from '../../crds/internal/node-table.js';
import { Ring, THE_RING } from '../../crds/internal/ring.js';
import { toLayout } from '../../crds/ring-view.js';
import { StoragePeer } from '../../crds/storage-peer.js';
import { judgeDisks, shardsOn } from './disks.js';
import { whyImpossible } from './model.js';
import { FILES, FIRST_MEMBERS, PEERS, planOf } from './plan.js';
import type { Fault, Plan, RingChange, Step } from './plan.js';
import type { Rig } from './rig.js';
import { User } from './user.js';

const REQUESTS_AT_ONCE = 3;
const POLL_MS = 500;
/** For anything that should come about once the faults have ended. */
const PATIENCE_MS = 120_000;
/** Looks in a row at a store that claims to be at rest. Only damage takes an audit to notice. */
const LOOKS_AT_GARBAGE = 10;

const POLICY = {
  period: '5s',
  timeout: '1s',
  deepScrub: null,
  auditors: { replicas: 1 },
  // A rig's peers are harmed over many seeds, and would all end up in quarantine.
  quarantineThreshold: '-1',
};

export type Tally = Record<string, number>;

export class Trial {
  /** How often each thing was done, which shows that a pass was not an idle one. */
  readonly tally: Tally = {};
  readonly #rig: Rig;
  readonly #resources: ResourceClient;
  readonly #plan: Plan;
  readonly #users: Map<string, User>;
  readonly #flipped = new Set<string>();
  readonly #began = new Date();
  readonly #trust = new Map<string, number>();

  constructor(rig: Rig, seed: number, length: number) {
    const { gateway, resources } = rig.connection;
    const userOf = (file: string): User =>
      new User(`s${seed}-${file}`, gateway, (text) => rig.note(text));
    this.#rig = rig;
    this.#resources = resources;
    this.#plan = planOf(seed, length);
    this.#users = new Map(FILES.map((file) => [file, userOf(file)]));
  }

  /** Rejects with what went wrong. */
  async run(): Promise<void> {
    await this.#resetRing();
    for (const request of this.#plan.opening)
      await this.#insist('a first write', () => this.#users.get(request.file)!.make(request));
    if (this.#plan.harmsTwo) await this.#settle();
    await this.#play(this.#plan.steps);
    this.#checkAnswers();
    // Challenges take samples, so only a scrub is sure to find a flipped bit.
    if (this.#flipped.size) await this.#setPolicy({ deepScrub: { period: '3s' } });
    await this.#settle();
    await Promise.all([...this.#users.values()].map((user) => this.#readEverything(user)));
    this.#checkAnswers();
    await Promise.all(
      [...this.#users].map(([file, user]) =>
        this.#insist('a purge', () => user.make({ do: 'purge', file })),
      ),
    );
    await this.#settle({ empty: true });
    await this.#checkTrust();
  }

  async #resetRing(): Promise<void> {
    const resources = this.#resources;
    await this.#setPolicy({ ...POLICY, schemes: this.#plan.schemes });
    const plain = { spec: { weight: 1, zone: null, drain: false } };
    for (const name of PEERS) {
      const peer = await resources.get(StoragePeer, { name });
      this.#trust.set(name, FIRST_MEMBERS.includes(name) ? scoreOf(peer) : 0);
      if (!FIRST_MEMBERS.includes(name)) await resources.delete(StoragePeer, { name });
      else if (peer) await resources.patch(StoragePeer, { name }, plain);
      else await this.#changeRing({ do: 'join', peer: name });
    }
    await this.#settle({ empty: true });
  }

  #setPolicy(spec: object): Promise<unknown> {
    return this.#resources.patch(AuditPolicy, { name: 'default' }, { spec });
  }

  /** Requests overlap each other and the faults. Resolves when every one of both has ended. */
  async #play(steps: Step[]): Promise<void> {
    const requests = new Set<Promise<unknown>>();
    const faults: Promise<void>[] = [];
    for (const { afterMs, ...step } of steps) {
      await sleep(afterMs);
      if ('request' in step) {
        await this.#insist('a free turn', async () => requests.size < REQUESTS_AT_ONCE, 20);
        await this.#insist('the gateway', () => this.#resources.get(Ring, THE_RING));
      }
      this.#rig.note(`> ${JSON.stringify(Object.values(step)[0])}`);
      if ('request' in step) {
        const made = this.#users.get(step.request.file)!.make(step.request);
        requests.add(made);
        void made.then((answer) => {
          requests.delete(made);
          this.#count(answer ? 'requests answered' : 'requests failed');
        });
      } else if ('ring' in step) {
        await this.#insist('a ring change', () => this.#changeRing(step.ring).then(() => true));
        this.#count('ring changes');
      } else faults.push(this.#inflict(step.fault));
    }
    await Promise.all(faults);
    await this.#insist('the last answers', async () => !requests.size, 20);
    this.#rig.note('> the faults have ended');
  }

  async #changeRing(change: RingChange): Promise<void> {
    const [resources, ref] = [this.#resources, { name: change.peer }];
    if (change.do === 'change') await resources.patch(StoragePeer, ref, { spec: change.spec });
    else if (change.do === 'leave') await resources.delete(StoragePeer, ref);
    else if (!(await resources.get(StoragePeer, ref))) {
      this.#rig.wipe(change.peer);
      await resources.create(StoragePeer, this.#rig.peerResource(change.peer));
    }
  }

  async #inflict(fault: Fault): Promise<void> {
    const rig = this.#rig;
    if (fault.do === 'flip') return this.#flip(fault);
    this.#count(fault.do);
    if (fault.do === 'wipe') rig.wipe(fault.peer);
    else if (fault.do === 'hang up') this.#users.forEach((user) => user.hangUp());
    else if (fault.do === 'cut') await rig.proxies.get(fault.target)!.cut(fault.ms);
    else await rig.victims.get(fault.target)![fault.do](fault.ms);
  }

  /** In place, so that a shard which is being deleted does not come back as garbage. */
  #flip({ peer, shard, at }: Extract<Fault, { do: 'flip' }>): void {
    const shards = shardsOn(this.#rig.diskOf(peer));
    const chosen = shards[Math.floor(shard * shards.length)];
    if (!chosen) return;
    let fd: number;
    try {
      fd = openSync(chosen.path, 'r+');
    } catch {
      return;
    }
    const position = Math.floor(at * (fstatSync(fd).size - 1));
    const byte = Buffer.alloc(1);
    readSync(fd, byte, { position });
    writeSync(fd, Buffer.of(byte[0]! ^ 1), 0, 1, position);
    closeSync(fd);
    this.#flipped.add(`${peer}/${chosen.name}`);
    this.#rig.note(`flipped byte ${position} of ${peer}/${chosen.file}/${chosen.name}`);
    this.#count('flip');
  }

  /** Deleted versions are acknowledged writes too, so each deletion is undone and read. */
  async #readEverything(user: User): Promise<void> {
    const read = new Set<number>();
    do {
      const versions = await this.#insist(`the versions of ${user.name}`, () => user.list());
      for (const { version } of versions === 'NotFound' ? [] : versions) {
        if (read.size < read.add(version).size)
          await this.#insist(`${user.name} v${version}`, () => user.get(version));
      }
    } while ((await this.#insist('an undelete', () => user.undelete())) !== 'NotFound');
  }

  #checkAnswers(): void {
    for (const { name, calls, problems } of this.#users.values()) {
      if (problems.length) throw new Error(problems.join('\n'));
      const why = whyImpossible(calls);
      if (why) throw new Error(`no order of the calls on ${name} explains their answers: ${why}`);
    }
  }

  /** Only a shard that we flipped may be held against a peer. A wiped disk is no lie. */
  async #checkTrust(): Promise<void> {
    for (const { statement } of await readHistory(this.#resources, this.#began)) {
      if (statement.type !== 'Failure') continue;
      if (!this.#flipped.has(`${statement.peer}/${statement.shard}`))
        throw new Error(`an honest peer was blamed: ${JSON.stringify(statement)}`);
      this.#count('flips blamed');
    }
    for (const peer of await this.#resources.list(StoragePeer)) {
      const { name } = peer.metadata;
      const isHonest = ![...this.#flipped].some((place) => place.startsWith(`${name}/`));
      if (isHonest && scoreOf(peer) < this.#trust.get(name)!)
        throw new Error(`honest ${name} lost trust: ${JSON.stringify(peer.status?.trust)}`);
    }
  }

  /** Waits until the store says that it is at rest, and its disks agree. */
  async #settle({ empty = false } = {}): Promise<void> {
    let littered = 0;
    const outcome = await this.#insist('rest', async () => {
      // A first write that failed leaves a StoredFile which waits for its user, not for the store.
      const pending = (await pendingWork(this.#resources)).filter(
        (line) => !/NoContent/.test(line),
      );
      const wrong = pending.length ? [] : await this.#lookAtDisks(empty);
      const garbage = wrong.filter((line) => line.startsWith('garbage'));
      littered = garbage.length && garbage.length === wrong.length ? littered + 1 : 0;
      if (littered === LOOKS_AT_GARBAGE) return garbage;
      if (pending.length || wrong.length) throw new Error([...pending, ...wrong].join('\n'));
      return [];
    });
    if (outcome.length) throw new Error(`the store is at rest, with\n${outcome.join('\n')}`);
    this.#rig.note('> at rest');
  }

  async #lookAtDisks(empty: boolean): Promise<string[]> {
    const resources = this.#resources;
    const { epoch } = (await resources.get(Ring, THE_RING))!.spec;
    const table = await resources.get(NodeTable, { name: nodeTableName(epoch) });
    const names = (await resources.list(StoragePeer)).map(({ metadata }) => metadata.name);
    const heads = (await resources.list(FileRecord)).map(({ spec }) => spec.head);
    const disks = new Map(names.map((name) => [name, this.#rig.diskOf(name)]));
    return [
      ...judgeDisks(disks, heads, toLayout(table!.spec)),
      ...(empty ? heads.map(({ name }) => `the record of ${name} is still there`) : []),
    ];
  }

  /** Repeats `attempt` until it gives something. */
  async #insist<T>(
    what: string,
    attempt: () => Promise<T | undefined | false>,
    pollMs = POLL_MS,
  ): Promise<T> {
    const timeUp = AbortSignal.timeout(PATIENCE_MS);
    const never = new Promise<undefined>((resolve) => (timeUp.onabort = () => resolve(undefined)));
    for (let cause = ''; ; await sleep(pollMs)) {
      if (this.#rig.crashes.length) throw new Error(this.#rig.crashes.join('\n'));
      if (timeUp.aborted) throw new Error(`waited in vain for ${what}\n${cause}`);
      const tried = attempt().catch((error) => void (cause = messageOf(error)));
      const result = await Promise.race([tried, never]);
      if (result) return result;
    }
  }

  #count(what: string): void {
    this.tally[what] = (this.tally[what] ?? 0) + 1;
  }
}

function scoreOf(peer: StoragePeer | undefined): number {
  return Number(peer?.status?.trust?.score ?? 0);
}
