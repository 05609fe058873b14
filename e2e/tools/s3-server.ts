import { spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Client } from 'minio';
import { freePort } from '../../core/http/free-port.js';
import { until } from '../../core/testing/suite.js';
import { toolPath } from './tools.js';

export interface S3Server {
  /** `http://127.0.0.1:PORT` */
  endpoint: string;
  port: number;
  region: string;
  accessKey: string;
  secretKey: string;
  /** Holds a folder for each bucket, and in it a plain file for each object. */
  dir: string;
  client: Client;
  /** Ends the server and removes its data. */
  stop(): Promise<void>;
}

/** A real S3 server, the Versity S3 Gateway, with no buckets yet. */
export async function startS3Server(): Promise<S3Server> {
  const program = await toolPath('versitygw');
  const dir = await mkdtemp(join(tmpdir(), 'ringvault-s3-'));
  const port = await freePort();
  const region = 'us-east-1';
  const accessKey = randomBytes(10).toString('hex');
  const secretKey = randomBytes(20).toString('hex');

  const server = spawn(program, ['--port', `127.0.0.1:${port}`, '--quiet', 'posix', dir], {
    env: { ROOT_ACCESS_KEY: accessKey, ROOT_SECRET_KEY: secretKey },
    stdio: ['ignore', 'ignore', 'inherit'],
  });
  const exited = once(server, 'exit');
  const stop = async (): Promise<void> => {
    server.kill('SIGKILL');
    await exited;
    await rm(dir, { recursive: true, force: true });
  };

  const keys = { region, accessKey, secretKey };
  const client = new Client({ endPoint: '127.0.0.1', port, useSSL: false, ...keys });
  try {
    await until('the S3 server answers', () => client.listBuckets());
  } catch (error) {
    await stop();
    throw error;
  }
  return { endpoint: `http://127.0.0.1:${port}`, port, ...keys, dir, client, stop };
}
