// An object is fetched through a signed URL, so it shares the download's guard and its resuming.
import { messageOf, RingvaultError } from '../../core/errors.js';
import type { Secret } from '../../crds/built-in.js';
import type { Source } from '../../crds/source.js';
import type { Remote } from './download.js';
import { parseUrl } from './http.js';
import { secretValue } from './referenced.js';

type S3Source = NonNullable<Source['s3']>;

const SIGNATURE_SECONDS = 900;

export function s3Remote(s3: S3Source, credentials?: Secret): Remote {
  const endpoint = parseUrl(s3.endpoint, 's3.endpoint');
  const segments = s3.key.split('/');
  if (endpoint.pathname !== '/' || endpoint.search) {
    throw invalid('endpoint must be a scheme and a host alone; the bucket has its own field');
  }
  // A URL would resolve these, and so name another object.
  if (segments.some((segment) => segment === '.' || segment === '..')) {
    throw invalid('key has "." or ".." between slashes, which no URL can carry');
  }
  if (segments.at(-1) === '') throw invalid('key ends in "/", so it names a folder and no file');
  const path = [s3.bucket, ...segments].map(encodeURIComponent).join('/');
  return {
    url: () => (credentials ? signedUrl(endpoint, s3, credentials) : new URL(`/${path}`, endpoint)),
    caBundle: s3.caBundle,
    fileName: segments.at(-1),
  };
}

async function signedUrl(endpoint: URL, s3: S3Source, credentials: Secret): Promise<URL> {
  const value = (key: string): string => secretValue(credentials, key).toString().trim();
  const keys = {
    accessKey: value('accessKey'),
    secretKey: value('secretKey'),
    sessionToken: credentials.data?.sessionToken && value('sessionToken'),
  };
  const { Client } = await import('minio');
  try {
    // Given the region, the client signs without a request of its own, which no guard would see.
    const client = new Client({
      endPoint: endpoint.hostname.replace(/^\[|\]$/g, ''),
      port: Number(endpoint.port),
      useSSL: endpoint.protocol === 'https:',
      region: s3.region,
      ...keys,
    });
    return new URL(await client.presignedGetObject(s3.bucket, s3.key, SIGNATURE_SECONDS));
  } catch (cause) {
    const message = `cannot sign a request for spec.source.s3: ${messageOf(cause)}`;
    throw new RingvaultError('SourceInvalid', message, { cause });
  }
}

function invalid(problem: string): RingvaultError {
  return new RingvaultError('SourceInvalid', `spec.source.s3.${problem}`);
}
