// Makes the plan's requests, and writes down for the model what each answer means.
import { createHash } from 'node:crypto';
import { setMaxListeners } from 'node:events';
import { buffer } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { filePath, type GatewayClient } from '../../cli/connect/gateway-client.js';
import { inPieces, seededBytes } from '../../core/content/testing/bytes.js';
import { hasReason, messageOf, RingvaultError } from '../../core/errors.js';
import { HEADERS, type UploadInfo } from '../../operator/gateway/api.js';
import * as model from './model.js';
import type { Call, Described, Effect } from './model.js';
import type { Request } from './plan.js';

type Of<Verb> = Extract<Request, { do: Verb }>;

interface Meaning<T> {
  acknowledged(answer: T): Effect;
  /** What it does if it happens unacknowledged. */
  attempt?: Effect;
  notFound?: Effect;
  /** The operator finishes it, even if the gateway gave up. */
  lingers?: boolean;
}

/** These answers promise that nothing was changed. */
const REFUSALS = ['Conflict', 'SessionLost', 'OutOfRange', 'NotFound', 'TooFewPeers'];
/** No fault excuses these. */
const BUGS = ['InternalError', 'ChecksumMismatch', 'WrongKey', 'WrongCode', 'MalformedIndex'];

/** The one user of one file. Each method resolves to the answer, or to undefined if it failed. */
export class User {
  readonly calls: Call[] = [];
  readonly problems: string[] = [];
  /** A guess, from which offsets and version numbers are chosen. */
  #latest: Described = { version: 1, size: 0 };
  #line = new AbortController();

  constructor(
    readonly name: string,
    private readonly gateway: GatewayClient,
    private readonly note: (text: string) => void,
  ) {}

  /** Cuts every connection that it has to the gateway. */
  hangUp(): void {
    this.#line.abort(new Error('the user hung up'));
    this.#line = new AbortController();
    setMaxListeners(0, this.#line.signal);
  }

  make(request: Request): Promise<unknown> {
    const back = (count: number): number => Math.max(1, this.#latest.version - count);
    if (request.do === 'put') return this.#put(request);
    if (request.do === 'edit') return this.#edit(request);
    if (request.do === 'list') return this.list();
    if (request.do === 'undelete') return this.undelete();
    if (request.do === 'get')
      return this.get(request.back === undefined ? undefined : back(request.back), request.range);
    if (request.do !== 'rollback') return this.#remove(request.do === 'purge');
    const version = back(request.back);
    return this.#write(`rollback to v${version}`, model.rollback(version), () =>
      this.#json('POST', 'rollback', { version }),
    );
  }

  list(): Promise<Described[] | 'NotFound' | undefined> {
    return this.#call('list', () => this.#json<Described[]>('GET', 'versions'), {
      acknowledged: model.listed,
      notFound: model.notFound(),
    });
  }

  undelete(): Promise<Described | 'NotFound' | undefined> {
    const send = (): Promise<Described> => this.#json('POST', 'undelete');
    return this.#write('undelete', model.undelete, send, model.nothingDeleted);
  }

  get(version?: number, range?: [number, number]): Promise<unknown> {
    const [from = 0, to = Infinity] = (range ?? [])
      .map((fraction) => Math.floor(fraction * this.#latest.size))
      .sort((a, b) => a - b);
    const send = async (): Promise<Described & { bytes: Buffer }> => {
      const response = await this.gateway.request('GET', filePath('default', this.name), {
        query: { version },
        headers: { range: range && `bytes=${from}-${to}` },
        signal: this.#line.signal,
      });
      const { headers } = response;
      const bytes = await buffer(response);
      const size = Number(headers['content-range']?.split('/')[1] ?? headers['content-length']);
      if (bytes.length !== Math.min(to + 1, size) - from)
        this.problems.push(`${this.name}: a read gave ${bytes.length} bytes of ${size}`);
      return { version: Number(headers[HEADERS.version]), size, bytes };
    };
    return this.#call(`get ${version ? `v${version}` : 'latest'} ${from}-${to}`, send, {
      acknowledged: (got) => model.read(version, got, from, got.bytes),
      notFound: model.notFound(version),
    });
  }

  async #put({ size, content: seed, redundancy, cutAt }: Of<'put'>): Promise<unknown> {
    const bytes = seededBytes(size, seed);
    const content = model.contentOf(bytes);
    const shape = redundancy === '1+2' ? { copies: 3 } : { redundancy };
    const send = (resume: number, cut?: number): Promise<unknown> =>
      this.#write(
        `put ${content.id}, ${resume}-${cut ?? size} of ${size}`,
        model.put(content),
        () =>
          this.#json('PUT', undefined, { ...shape, resume }, slowly(bytes.subarray(resume), cut)),
      );
    if (cutAt === undefined) return send(0);

    await send(0, Math.floor(cutAt * size));
    await sleep(300);
    const kept = await this.#json<UploadInfo>('GET', 'upload').catch(() => undefined);
    const start = createHash('sha256').update(bytes.subarray(0, kept?.size ?? 0));
    return send(kept?.sha256 === start.digest('hex') ? kept.size : 0);
  }

  #edit(request: Of<'edit'>): Promise<unknown> {
    const at = Math.floor(request.at * this.#latest.size);
    const remove = Math.floor(request.remove * (this.#latest.size - at));
    const insert = model.contentOf(seededBytes(request.size, request.content));
    return this.#write(`edit ${at}-${remove}+${insert.id}`, model.edit(at, remove, insert), () =>
      this.#json('PATCH', undefined, { at, remove }, slowly(insert.bytes())),
    );
  }

  /** A purge is two changes, a deletion and then the end of all that is deleted. */
  async #remove(purge: boolean): Promise<unknown> {
    const sent = this.#json('DELETE', undefined, { purge }).then(() => 'done');
    const as = (title: string, effect: Effect): Promise<unknown> =>
      this.#call(title, () => sent, {
        acknowledged: () => effect,
        attempt: effect,
        notFound: model.notFound(),
        lingers: true,
      });
    const answers = [as('delete', model.remove), ...(purge ? [as('purge', model.purge)] : [])];
    return (await Promise.all(answers))[0];
  }

  #write(
    title: string,
    attempt: Effect,
    send: () => Promise<Described>,
    notFound?: Effect,
  ): Promise<Described | 'NotFound' | undefined> {
    const acknowledged = (answer: Described): Effect =>
      model.yielding(attempt, (this.#latest = answer));
    return this.#call(title, send, { acknowledged, attempt, notFound });
  }

  async #call<T>(
    what: string,
    send: () => Promise<T>,
    { acknowledged, attempt, notFound, lingers }: Meaning<T>,
  ): Promise<T | 'NotFound' | undefined> {
    const start = performance.now();
    const record = (outcome: string, effect?: Effect, certain = true, open = false): void => {
      const title = `${what} -> ${outcome}`;
      const end = open ? Infinity : performance.now();
      this.note(`${this.name}: ${title} (${Math.round(performance.now() - start)} ms)`);
      if (effect) this.calls.push({ title, start, end, certain, effect });
    };
    try {
      const answer = await send();
      record(summaryOf(answer), acknowledged(answer));
      return answer;
    } catch (error) {
      if (notFound && hasReason(error, 'NotFound'))
        return (record('NotFound', notFound), 'NotFound');
      if (hasReason(error, ...BUGS)) this.problems.push(`${this.name}: ${messageOf(error)}`);
      const answered = error instanceof RingvaultError && !error.cause;
      const refused = hasReason(error, ...REFUSALS) && !lingers;
      const outcome = `${answered ? error.reason : 'no answer'}: ${messageOf(error)}`;
      record(outcome, refused ? undefined : attempt, false, lingers || !answered);
      return undefined;
    }
  }

  #json<T>(
    method: string,
    action?: string,
    query?: Record<string, string | number | boolean | undefined>,
    body?: AsyncIterable<Uint8Array>,
  ): Promise<T> {
    const { signal } = this.#line;
    return this.gateway.json(method, filePath('default', this.name, action), {
      query,
      body,
      signal,
    });
  }
}

/** Takes a while, so that faults can land in the middle. */
async function* slowly(bytes: Buffer, cutAt?: number): AsyncGenerator<Uint8Array> {
  for await (const piece of inPieces(bytes.subarray(0, cutAt), Math.ceil(bytes.length / 4))) {
    yield piece;
    await sleep(25);
  }
  if (cutAt !== undefined) throw new Error('the user cut the upload');
}

function summaryOf(answer: unknown): string {
  if (typeof answer === 'string') return answer;
  const versions = [answer].flat() as Described[];
  return versions.map(({ version, size }) => `v${version} of ${size} bytes`).join(', ') || 'none';
}
