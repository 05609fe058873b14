// The `upload` role of the operator's image: what a volume's Job runs.
import { once } from 'node:events';
import { constants, open, realpath, type FileHandle } from 'node:fs/promises';
import { request as httpRequest, type IncomingMessage } from 'node:http';
import { request as httpsRequest } from 'node:https';
import { basename, join } from 'node:path';
import { text } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { messageOf, RingvaultError } from '../../core/errors.js';

export interface UploadOrder {
  /** Where the volume is mounted. */
  root: string;
  path: string;
  /** The file's address at the gateway. */
  url: string;
  ca?: string;
  sha256?: string;
}

/** Returns the exit code. A failure is one plain line, because the log becomes a condition. */
export async function runUpload(env = process.env): Promise<number> {
  try {
    const { RINGVAULT_UPLOAD: order, RINGVAULT_UPLOAD_TOKEN: token } = env;
    if (!order || !token)
      throw new Error('RINGVAULT_UPLOAD and RINGVAULT_UPLOAD_TOKEN must be set');
    await uploadVolumeFile(JSON.parse(order) as UploadOrder, token);
    return 0;
  } catch (error) {
    console.error(messageOf(error));
    return 1;
  }
}

export async function uploadVolumeFile(order: UploadOrder, token: string): Promise<void> {
  const file = await openWithin(order.root, order.path);
  const url = new URL(order.url);
  url.searchParams.set('fileName', basename(order.path));
  if (order.sha256) url.searchParams.set('sha256', order.sha256.toLowerCase());
  const request = (url.protocol === 'https:' ? httpsRequest : httpRequest)(url, {
    method: 'PUT',
    agent: false,
    ca: order.ca,
    headers: { authorization: `Bearer ${token}` },
  });
  const answered = async (): Promise<void> => {
    const [response] = (await once(request, 'response')) as [IncomingMessage];
    const body = await text(response);
    if (response.statusCode! < 300) return;
    throw new RingvaultError(
      'UploadRefused',
      `the gateway answered ${response.statusCode}: ${body}`,
    );
  };
  try {
    await Promise.all([pipeline(unchanged(file, order.path), request), answered()]);
  } finally {
    request.destroy();
    await file.close();
  }
}

async function openWithin(root: string, path: string): Promise<FileHandle> {
  const refuse = (problem: string): never => {
    throw new RingvaultError('SourceInvalid', `"${path}" ${problem}`);
  };
  const unreadable = ({ code, message }: NodeJS.ErrnoException): never => {
    if (code === 'ENOENT') refuse('is not on the volume');
    const advice = code === 'EACCES' ? "; set the source's runAsUser or runAsGroup" : '';
    return refuse(`cannot be read (${message})${advice}`);
  };
  const real = await realpath(join(root, path)).catch(unreadable);
  if (!`${real}/`.startsWith(`${await realpath(root)}/`)) refuse('leads out of the volume');
  // Opening a pipe would otherwise wait for a writer.
  const file = await open(real, constants.O_RDONLY | constants.O_NONBLOCK).catch(unreadable);
  if ((await file.stat()).isFile()) return file;
  await file.close();
  return refuse('is not a regular file');
}

/** Fails before the body ends if the file was written to meanwhile, so no mixture is stored. */
async function* unchanged(file: FileHandle, path: string): AsyncGenerator<Buffer> {
  const before = await file.stat();
  yield* file.createReadStream({ autoClose: false, highWaterMark: 1024 * 1024 });
  const after = await file.stat();
  if (after.size !== before.size || after.mtimeMs !== before.mtimeMs) {
    throw new RingvaultError('SourceChanged', `"${path}" changed while it was being read`);
  }
}
