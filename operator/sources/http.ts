import { unescape } from 'node:querystring';
import { RingvaultError } from '../../core/errors.js';
import type { Secret } from '../../crds/built-in.js';
import type { Source } from '../../crds/source.js';
import type { Remote } from './download.js';
import { secretValue } from './referenced.js';

/** These frame the request or choose which bytes come back. */
const RESERVED_HEADER =
  /^(host|connection|upgrade|expect|te|trailer|transfer-encoding|content-length|accept-encoding|range|if-.*)$/i;

export function httpRemote(http: NonNullable<Source['http']>, headers?: Secret): Remote {
  const url = parseUrl(http.url, 'http.url');
  return {
    url: () => url,
    credentials: headers && headersOf(headers),
    caBundle: http.caBundle,
    fileName: unescape(url.pathname.split('/').at(-1)!),
  };
}

export function parseUrl(text: string, field: string): URL {
  const url = URL.parse(text);
  if (!url) throw new RingvaultError('SourceInvalid', `spec.source.${field} is not a valid URL`);
  if (url.username || url.password) {
    throw new RingvaultError(
      'SourceInvalid',
      `spec.source.${field} holds a user name or password; move them to a Secret`,
    );
  }
  return url;
}

function headersOf(secret: Secret): Record<string, string> {
  const entries = Object.keys(secret.data ?? {}).map((name): [string, string] => {
    const refuse = (problem: string): never => {
      const key = `key "${name}" of Secret "${secret.metadata.name}"`;
      throw new RingvaultError('SourceInvalid', `${key} ${problem}`);
    };
    // A value made by `echo` or from a file ends in a newline.
    const value = secretValue(secret, name)
      .toString('latin1')
      .replace(/[\r\n]+$/, '');
    if (RESERVED_HEADER.test(name)) refuse('is a header that a source may not set; remove it');
    if (/[^\t\x20-\x7e\x80-\xff]/.test(value)) refuse('holds a line break or a control character');
    return [name.toLowerCase(), value];
  });
  return Object.fromEntries(entries);
}
