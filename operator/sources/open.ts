import { RingvaultError } from '../../core/errors.js';
import { parseDuration } from '../../core/units.js';
import type { ResourceClient } from '../../crds/client/contract.js';
import type { Settings } from '../../crds/settings.js';
import { expectedSha256 } from '../../crds/source.js';
import type { StoredFile } from '../../crds/stored-file.js';
import { download, type Remote } from './download.js';
import { snapshot, sourceOf } from './fingerprint.js';
import { httpRemote } from './http.js';
import { labelledSecret } from './referenced.js';
import { s3Remote } from './s3.js';

export interface OpenSource {
  /** Ends only after the source's last byte; anything less throws. The caller checks `sha256`. */
  chunks: AsyncIterable<Uint8Array>;
  fingerprint: string;
  fileName?: string;
}

export interface SourceContext {
  client: ResourceClient;
  settings: Settings;
  signal: AbortSignal;
}

const MAX_FILE_NAME_BYTES = 255;

/** Failures, here or from `chunks`, are RingvaultErrors whose reasons start with `Source`. */
export async function openSource(
  file: StoredFile,
  { client, settings, signal }: SourceContext,
): Promise<OpenSource> {
  const source = sourceOf(file);
  const { fingerprint, content } = await snapshot(file, client);
  if (content) {
    return {
      fingerprint,
      chunks: only(content),
      fileName: (source.configMap ?? source.secret)?.key,
    };
  }
  const { fileName, ...remote } = await remoteOf(file, client);
  const chunks = download({
    ...remote,
    allowedNetworks: settings.sources.allowedNetworks,
    stallMs: parseDuration(settings.sources.stallTimeout),
    digestKnown: expectedSha256(source) !== undefined,
    signal,
  });
  return { fingerprint, chunks, fileName: isFileName(fileName) ? fileName : undefined };
}

async function remoteOf(file: StoredFile, client: ResourceClient): Promise<Remote> {
  const { http, s3 } = sourceOf(file);
  const ref = http?.headersSecretRef ?? s3?.secretRef;
  const { namespace } = file.metadata;
  const secret = ref && (await labelledSecret(client, { name: ref.name, namespace }));
  if (http) return httpRemote(http, secret);
  if (s3) return s3Remote(s3, secret);
  throw new RingvaultError('SourceInvalid', 'a volume is read by a Job, not by the gateway');
}

function isFileName(name = ''): boolean {
  return !/^\.{0,2}$|[/\p{Cc}]/u.test(name) && Buffer.byteLength(name) <= MAX_FILE_NAME_BYTES;
}

async function* only(content: Buffer): AsyncGenerator<Uint8Array> {
  yield content;
}
