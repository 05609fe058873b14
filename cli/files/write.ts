import { createHash } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { hasReason } from '../../core/errors.js';
import type { UploadInfo, WriteResult } from '../../operator/gateway/api.js';
import type { Connection } from '../connect/connection.js';
import { filePath, isBrokenConnection, type GatewayRequest } from '../connect/gateway-client.js';
import { withInput, type Input } from './input.js';
import type { Content, PutOptions, WriteOptions } from './types.js';
import { untilReady } from './ready.js';

const MAX_ATTEMPTS = 4;
const PAUSE_MS = 500;

export interface Edit {
  at: number | 'end';
  remove?: number;
  insert?: Content;
}

export async function putFile(
  connection: Connection,
  name: string,
  content: Content,
  options: PutOptions = {},
): Promise<WriteResult> {
  const result = await withInput(content, (input) => upload(connection, name, input, options));
  return untilReady(connection, name, result, options);
}

export async function editFile(
  connection: Connection,
  name: string,
  { at, remove, insert = new Uint8Array() }: Edit,
  options: WriteOptions = {},
): Promise<WriteResult> {
  const { gateway, namespace } = connection;
  // Never sent twice: had the first arrived after all, the second would edit the edited file.
  const result = await withInput(insert, (input) =>
    gateway.json<WriteResult>('PATCH', filePath(namespace, name), {
      ...sending(input, 0, options),
      query: { at, remove },
    }),
  );
  return untilReady(connection, name, result, options);
}

export async function restoreFile(
  connection: Connection,
  name: string,
  from: { version: number } | 'deleted',
  options: WriteOptions = {},
): Promise<WriteResult> {
  const [action, query] = from === 'deleted' ? ['undelete', {}] : ['rollback', from];
  const result = await connection.gateway.json<WriteResult>(
    'POST',
    filePath(connection.namespace, name, action),
    { query, headers: { 'if-match': quoted(options.ifMatch) } },
  );
  return untilReady(connection, name, result, options);
}

async function upload(
  connection: Connection,
  name: string,
  input: Input,
  options: PutOptions,
): Promise<WriteResult> {
  const { redundancy, copies, policy, fileName = input.fileName, sha256, signal } = options;
  for (let attempt = 1, reached = false; ; attempt++) {
    try {
      const start = await resumePoint(connection, name, input, signal);
      reached = input.size !== undefined;
      return await connection.gateway.json('PUT', filePath(connection.namespace, name), {
        ...sending(input, start, options),
        query: { redundancy, copies, policy, fileName, sha256, resume: start || undefined },
      });
    } catch (error) {
      // A gateway that was there a moment ago is probably being replaced.
      if (!reached || !isBrokenConnection(error) || attempt === MAX_ATTEMPTS) throw error;
      await sleep(PAUSE_MS * 2 ** (attempt - 1), undefined, { signal });
    }
  }
}

/** How much an interrupted upload had sent, if this input starts with those very bytes. */
async function resumePoint(
  { gateway, namespace }: Connection,
  name: string,
  input: Input,
  signal?: AbortSignal,
): Promise<number> {
  if (input.size === undefined) return 0;
  const sent = await gateway
    .json<UploadInfo>('GET', filePath(namespace, name, 'upload'), { signal })
    .catch((error: unknown) => {
      if (!hasReason(error, 'NotFound', 'Forbidden')) throw error;
    });
  if (!sent || sent.size > input.size) return 0;
  const hash = createHash('sha256');
  for await (const chunk of input.read(0, sent.size)) hash.update(chunk);
  return hash.digest('hex') === sent.sha256 ? sent.size : 0;
}

function sending(input: Input, start: number, options: WriteOptions): GatewayRequest {
  async function* body(): AsyncGenerator<Uint8Array> {
    let done = start;
    for await (const chunk of input.read(start)) {
      yield chunk;
      options.onProgress?.((done += chunk.length), input.size);
    }
  }
  const headers = {
    'content-type': 'application/octet-stream',
    'content-length': input.size === undefined ? undefined : input.size - start,
    'if-match': quoted(options.ifMatch),
  };
  return { body: body(), headers, signal: options.signal };
}

/** A shell eats the quotes that belong to an ETag. */
function quoted(etag: string | undefined): string | undefined {
  return etag === undefined || /^["*]/.test(etag) ? etag : `"${etag}"`;
}
