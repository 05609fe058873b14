import { randomBytes } from 'node:crypto';
import { existsSync, mkdirSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { RingvaultError } from '../../core/errors.js';
import { freePort } from '../../core/http/free-port.js';
import { Child } from './child.js';

/**
 * Starts MinIO for a peer, and returns its agent's environment. Undefined means that the peer is
 * a plain directory: no server is installed, or it began as one and its data must stay readable.
 */
export async function startMinio(
  peerDir: string,
): Promise<{ server: Child; env: Record<string, string> } | undefined> {
  const data = join(peerDir, 'minio');
  const program = (process.env.PATH ?? '')
    .split(delimiter)
    .map((dir) => join(dir, 'minio'))
    .find((path) => existsSync(path));
  if (!existsSync(data) && (!program || existsSync(join(peerDir, 'store')))) return undefined;
  if (!program)
    throw new RingvaultError(
      'MinioMissing',
      `${data} was written by MinIO, which is no longer on the PATH; install it again`,
    );

  mkdirSync(data, { recursive: true });
  const address = `127.0.0.1:${await freePort()}`;
  const [user, password] = [randomBytes(10).toString('hex'), randomBytes(20).toString('hex')];
  const server = new Child(program, ['server', data, '--address', address], {
    env: {
      ...process.env,
      MINIO_ROOT_USER: user,
      MINIO_ROOT_PASSWORD: password,
      MINIO_BROWSER: 'off',
      MINIO_UPDATE: 'off',
    },
    stdio: 'ignore',
  });
  const env = {
    RINGVAULT_S3_ENDPOINT: `http://${address}`,
    RINGVAULT_S3_BUCKET: 'ringvault',
    RINGVAULT_S3_CREATE_BUCKET: 'true',
    RINGVAULT_S3_ACCESS_KEY: user,
    RINGVAULT_S3_SECRET_KEY: password,
  };
  return { server, env };
}
