import { fork } from 'node:child_process';
import { once } from 'node:events';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import * as assert from 'uvu/assert';
import { PeerClient } from '../core/peer/client.js';
import { encodePublicKey } from '../core/peer/grant.js';
import { rejects, suite } from '../core/testing/suite.js';
import { testCertificate } from '../crds/client/testing/mock-api.js';
import { optionsFromEnvironment } from './config.js';
import { newKey } from './testing/peers.js';

const test = suite('peer program');
const signer = newKey();
const BASE = { RINGVAULT_PEER_NAME: 'p', RINGVAULT_OWNER_KEYS: encodePublicKey(signer) };

test('serves TLS on a free port, and ends with its parent', async ({ defer, tempDir }) => {
  const [tlsDir, { ca, cert, key }] = [tempDir(), await testCertificate(['127.0.0.1'])];
  await writeFile(join(tlsDir, 'tls.crt'), cert);
  await writeFile(join(tlsDir, 'tls.key'), key);
  const child = fork(join(import.meta.dirname, 'main.ts'), {
    execArgv: ['--import', 'tsx'],
    silent: true,
    env: {
      ...BASE,
      RINGVAULT_PORT: '0',
      RINGVAULT_DATA_DIR: tempDir(),
      RINGVAULT_TLS_DIR: tlsDir,
      RINGVAULT_CAPACITY: '1Mi',
    },
  });
  defer(() => child.kill('SIGKILL'));
  const [line] = await once(createInterface(child.stdout!), 'line');
  const options = { name: 'p', url: JSON.parse(line).url, signer };

  assert.is((await new PeerClient({ ...options, ca: () => ca }).info()).capacityBytes, 2 ** 20);
  await rejects(new PeerClient(options).info(), /^Offline.*certificate/);
  child.disconnect();
  assert.equal(await once(child, 'exit'), [0, null]);
});

test('names the variable that is wrong', async () => {
  const s3 = { RINGVAULT_S3_ENDPOINT: 'http://127.0.0.1:9000' };
  const cases = [
    [{ RINGVAULT_PEER_NAME: '' }, /PEER_NAME must be set/],
    [{ RINGVAULT_OWNER_KEYS: 'abc' }, /OWNER_KEYS: a public key/],
    [{ RINGVAULT_PORT: '70000' }, /PORT: a port/],
    [{ RINGVAULT_CAPACITY: '1GB' }, /CAPACITY: .*not a size/],
    [{}, /either RINGVAULT_DATA_DIR or/],
    [{ ...s3, RINGVAULT_DATA_DIR: 'data' }, /either RINGVAULT_DATA_DIR or/],
    [{ RINGVAULT_S3_ENDPOINT: 'http://127.0.0.1/bucket' }, /S3_ENDPOINT: .*no path/],
    [{ ...s3, RINGVAULT_S3_BUCKET: 'A' }, /S3_BUCKET: a bucket's name/],
    [{ ...s3, RINGVAULT_S3_BUCKET: 'abc' }, /S3_ACCESS_KEY must be set/],
  ] as const;
  for (const [env, message] of cases)
    await rejects(optionsFromEnvironment({ ...BASE, ...env }), message);
});

test.run();
