import type { Secret } from '../../crds/built-in.js';

export function encodeData(texts: Record<string, string | undefined>): Record<string, string> {
  const entries = Object.entries(texts).flatMap(([key, text]): [string, string][] =>
    text === undefined ? [] : [[key, Buffer.from(text).toString('base64')]],
  );
  return Object.fromEntries(entries);
}

export function textOf(secret: Secret | undefined, key: string): string | undefined {
  const value = secret?.data?.[key];
  return value ? Buffer.from(value, 'base64').toString() : undefined;
}
