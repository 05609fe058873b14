import type { KeyObject } from 'node:crypto';
import { RingvaultError, messageOf } from '../core/errors.js';
import { decodePublicKey } from '../core/peer/grant.js';
import { parseSize } from '../core/units.js';
import type { PeerOptions } from './agent.js';
import type { Backend } from './backend/backend.js';
import { DirectoryBackend } from './backend/directory.js';

const DEFAULT_PORT = 7443;

/** The agent's options from its RINGVAULT_* variables. An empty variable counts as unset. */
export async function optionsFromEnvironment(env: NodeJS.ProcessEnv): Promise<PeerOptions> {
  const variables = new Variables(env);
  return {
    name: variables.required('PEER_NAME', String),
    ownerKeys: variables.required('OWNER_KEYS', keys),
    auditorKeys: variables.optional('AUDITOR_KEYS', keys) ?? [],
    host: variables.optional('HOST', String),
    port: variables.optional('PORT', port) ?? DEFAULT_PORT,
    tlsDir: variables.optional('TLS_DIR', String),
    metricsPort: variables.optional('METRICS_PORT', port),
    capacityBytes: variables.optional('CAPACITY', parseSize),
    backend: await backendFrom(variables),
  };
}

async function backendFrom(variables: Variables): Promise<Backend> {
  const dir = variables.optional('DATA_DIR', String);
  const endpoint = variables.optional('S3_ENDPOINT', origin);
  if (dir && !endpoint) return DirectoryBackend.open(dir);
  if (dir || !endpoint) {
    throw new RingvaultError('Invalid', 'set either RINGVAULT_DATA_DIR or RINGVAULT_S3_ENDPOINT');
  }
  // The S3 client is slow to load, and most peers in local mode never need it.
  const { S3Backend } = await import('./backend/s3.js');
  return new S3Backend({
    endpoint,
    bucket: variables.required('S3_BUCKET', bucket),
    prefix: variables.optional('S3_PREFIX', String),
    region: variables.optional('S3_REGION', String),
    accessKey: variables.required('S3_ACCESS_KEY', String),
    secretKey: variables.required('S3_SECRET_KEY', String),
    createBucket: variables.optional('S3_CREATE_BUCKET', flag),
  });
}

class Variables {
  constructor(readonly env: NodeJS.ProcessEnv) {}

  optional<T>(name: string, parse: (text: string) => T): T | undefined {
    // A value from a Secret often ends in a line break.
    const text = this.env[`RINGVAULT_${name}`]?.trim();
    try {
      return text ? parse(text) : undefined;
    } catch (cause) {
      throw new RingvaultError('Invalid', `RINGVAULT_${name}: ${messageOf(cause)}`, { cause });
    }
  }

  required<T>(name: string, parse: (text: string) => T): T {
    const value = this.optional(name, parse);
    if (value === undefined) throw new RingvaultError('Invalid', `RINGVAULT_${name} must be set`);
    return value;
  }
}

function keys(text: string): KeyObject[] {
  return text.split(',').map((key) => decodePublicKey(key.trim()));
}

function port(text: string): number {
  if (!/^\d{1,5}$/.test(text) || Number(text) > 65535) throw new Error('a port is 0 to 65535');
  return Number(text);
}

function flag(text: string): boolean {
  if (text !== 'true' && text !== 'false') throw new Error('it must be true or false');
  return text === 'true';
}

function origin(text: string): string {
  if (!/^https?:\/\/[^/?#@]+\/?$/.test(text) || !URL.canParse(text)) {
    throw new Error('it must be a URL like https://s3.example.com:9000, with no path or password');
  }
  return new URL(text).origin;
}

function bucket(text: string): string {
  if (!/^[a-z0-9][a-z0-9.-]{1,61}[a-z0-9]$/.test(text)) {
    throw new Error("a bucket's name is 3 to 63 lower-case letters, digits, dots and hyphens");
  }
  return text;
}
