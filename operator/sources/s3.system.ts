import { randomBytes } from 'node:crypto';
import * as assert from 'uvu/assert';
import { rejects, suite } from '../../core/testing/suite.js';
import { startS3Server } from '../../e2e/tools/s3-server.js';
import { readSource, secret } from './testing/open.js';

const test = suite('the s3 source, on a real S3 server');

test('reads keys of any spelling, and says why it cannot', async ({ defer }) => {
  const { endpoint, accessKey, secretKey, client, stop } = await startS3Server();
  defer(stop);
  await client.makeBucket('exports');
  const read = (key: string, keys = { accessKey, secretKey: `${secretKey}\n` }) =>
    readSource({ s3: { endpoint, bucket: 'exports', key, secretRef: { name: 's' } } }, [
      secret(keys),
    ]);

  const keys = [
    'a b.txt',
    'a+b.txt',
    'été/enquête 日本.csv',
    "100% (it's) #1?&=*.txt",
    '007',
    'empty',
  ];
  const contents = keys.map((key) => randomBytes(key === 'empty' ? 0 : 300_000));
  for (const [i, key] of keys.entries()) await client.putObject('exports', key, contents[i]);
  for (const [i, key] of keys.entries()) {
    const { bytes, fileName } = await read(key);
    assert.ok(bytes.equals(contents[i]), key);
    assert.is(fileName, key.split('/').at(-1));
  }

  await rejects(read('absent'), /SourceNotFound/);
  const denied = await rejects(read('007', { accessKey, secretKey: 'wrong' }), /SourceDenied/);
  assert.not.match(denied.message, accessKey);
});

test.run();
