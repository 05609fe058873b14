// No test here opens a connection: addresses are judged, and names are resolved by a stand-in.
import * as assert from 'uvu/assert';
import { rejects, suite } from '../../core/testing/suite.js';
import { checkAddress, guardedLookup } from './address-guard.js';

const test = suite('address guard');

function passes(address: string, allowed: string[] = []): boolean {
  try {
    checkAddress(address, address, allowed);
    return true;
  } catch (error) {
    assert.is(error.reason, 'SourceAddressRefused');
    return false;
  }
}

test('allows public addresses only', () => {
  const refused = [
    ...['0.0.0.0', '127.9.9.9', '10.1.2.3', '172.16.0.1', '192.168.1.1', '100.64.0.1'],
    ...['169.254.1.1', '224.0.0.1', '255.255.255.255', '198.18.0.1', '::', '::1', 'fe80::1%eth0'],
    ...['fd00::1', '::ffff:127.0.0.1', '::7f00:1', '64:ff9b::a00:1', '2002:7f00:1::', 'fec0::1'],
  ];
  assert.equal(
    refused.filter((address) => passes(address)),
    [],
  );
  for (const address of ['93.184.216.34', '2606:2800::1', '64:ff9b::5db8:d822']) {
    assert.ok(passes(address), address);
  }
});

test('adds the addresses and ranges that the installation allows', () => {
  const allowed = ['10.1.0.0/16', '127.0.0.1', 'fd00::/8'];
  const addresses = [
    '10.1.9.9',
    '::ffff:10.1.9.9',
    '127.0.0.1',
    'fd00::1',
    '10.2.0.1',
    '127.0.0.2',
  ];
  assert.equal(
    addresses.map((a) => passes(a, allowed)),
    [true, true, true, true, false, false],
  );
});

test('sees through every spelling of an address in a URL', () => {
  for (const host of ['2130706433', '0x7f.1', '0177.0.0.1', '[::ffff:7f00:1]', '[::1]']) {
    assert.throws(() => guardedLookup(new URL(`http://${host}/`), []), /loopback/, host);
  }
});

test('hands the socket only addresses that passed, at each look-up', async () => {
  const answers = [['10.0.0.1', '93.184.216.34'], ['10.0.0.1']];
  const lookup = guardedLookup(new URL('http://files.example/'), [], async () =>
    answers.shift()!.map((address) => ({ address, family: 4 })),
  );
  const ask = () =>
    new Promise((resolve, reject) =>
      lookup('files.example', { all: true }, (error, found) =>
        error ? reject(error) : resolve(found),
      ),
    );
  assert.equal(await ask(), [{ address: '93.184.216.34', family: 4 }]);
  await rejects(ask(), /SourceAddressRefused.*files\.example resolves/);
});

test.run();
