import contentDisposition from 'content-disposition';
import { Router, type Request, type Response } from 'express';
import parseRange from 'range-parser';
import { RingvaultError } from '../../../core/errors.js';
import { liveVersions, type Version } from '../../../core/file/head.js';
import { findVersion } from '../../../core/file/versions.js';
import { parseDuration } from '../../../core/units.js';
import { readTree } from '../../vault/reading.js';
import { HEADERS } from '../api.js';
import { inTurn, whileConnected, type Gateway } from '../gateway.js';
import {
  authorizeContent,
  checkIfMatch,
  count,
  etagOf,
  FILE_ROUTE,
  findHead,
  matchesEtag,
  queryOf,
  versionInfo,
} from './request.js';

interface Span {
  start: number;
  /** Exclusive. */
  end: number;
}

export function readRoutes(gateway: Gateway): Router {
  const { vault } = gateway;
  const idleMs = parseDuration(vault.settings.writes.idleTimeout);

  async function read(request: Request, response: Response): Promise<void> {
    const head = await findHead(vault, await authorizeContent(gateway, request, 'get'));
    const version = findVersion(head, queryOf(request, { version: count.optional() }).version);
    checkIfMatch(request, version);
    if (matchesEtag(request.headers['if-none-match'], version)) {
      return void response.status(304).set('etag', etagOf(version)).end();
    }
    const span = rangeOf(request, response, version);
    const begin = (): unknown =>
      response.headersSent || response.writeHead(span ? 206 : 200, headersOf(version, span));
    if (request.method === 'GET') {
      const signal = whileConnected(gateway, response);
      await inTurn(gateway, async () => {
        // The headers wait for the first block, so that an unreadable file gets a proper error.
        for await (const chunk of readTree(vault, head, version, { ...span, signal })) {
          begin();
          await send(response, chunk, idleMs);
        }
      });
    }
    begin();
    response.end();
  }

  return Router()
    .get(FILE_ROUTE, read)
    .get(`${FILE_ROUTE}/versions`, async (request, response) => {
      const head = await findHead(vault, await authorizeContent(gateway, request, 'get'));
      response.json(liveVersions(head).map(versionInfo));
    });
}

/** One range is served as such. RFC 9110 lets a server answer any other with the whole. */
function rangeOf({ headers }: Request, response: Response, version: Version): Span | undefined {
  const size = version.root.bytes;
  if (!headers.range || (headers['if-range'] && headers['if-range'] !== etagOf(version)))
    return undefined;
  // range-parser refuses a suffix longer than the file, which should mean all of it.
  const header = headers.range.replace(
    /^bytes=-(\d+)$/,
    (_, n) => `bytes=-${Math.min(Number(n), size)}`,
  );
  const ranges = parseRange(size, header, { combine: true });
  if (ranges === -1) {
    response.set('content-range', `bytes */${size}`);
    throw new RingvaultError(
      'RangeNotSatisfiable',
      `the range lies outside the file's ${size} bytes`,
    );
  }
  if (ranges === -2 || ranges.type !== 'bytes' || ranges.length !== 1) return undefined;
  return { start: ranges[0]!.start, end: ranges[0]!.end + 1 };
}

function headersOf(version: Version, span: Span | undefined): Record<string, string | number> {
  const size = version.root.bytes;
  return {
    'content-type': 'application/octet-stream',
    'x-content-type-options': 'nosniff',
    'content-length': span ? span.end - span.start : size,
    ...(span && { 'content-range': `bytes ${span.start}-${span.end - 1}/${size}` }),
    'content-disposition': contentDisposition(version.fileName, {
      fallback: version.fileName?.replace(/[^ -~]/g, '?'),
    }),
    'accept-ranges': 'bytes',
    etag: etagOf(version),
    'last-modified': new Date(version.time).toUTCString(),
    [HEADERS.version]: version.number,
    ...(version.sha256 && { [HEADERS.sha256]: version.sha256 }),
  };
}

/** Settles only when the socket is done with the bytes, since their buffer is used again. */
function send(response: Response, chunk: Uint8Array, idleMs: number): Promise<void> {
  return new Promise((resolve, reject) => {
    const settle = (failed: unknown): void => {
      response.off('close', closed).setTimeout(0);
      if (failed) reject(new RingvaultError('Interrupted', 'the client stopped reading'));
      else resolve();
    };
    const closed = (): void => settle(true);
    response.once('close', closed).setTimeout(idleMs);
    response.write(chunk, settle);
  });
}
