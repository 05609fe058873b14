import * as assert from 'uvu/assert';
import { suite } from '../../core/testing/suite.js';
import { parseManifests } from './parse.js';

const test = suite('parsing manifests');
const parse = (input: string | Buffer) =>
  parseManifests(Buffer.from(input), 'in.yaml').map(({ object }) => object);

const TEXT = 'kind: A\nnote: |\n  naïve 日本語\n  two\n';
const OBJECT = { kind: 'A', note: 'naïve 日本語\ntwo\n' };
const utf16 = (text: string) => Buffer.from(text, 'utf16le');

for (const [name, input] of Object.entries({
  'a byte-order mark': `\ufeff${TEXT}`,
  'UTF-16LE with CRLF': utf16(`\ufeff${TEXT.replaceAll('\n', '\r\n')}`),
  'UTF-16BE': utf16(`\ufeff${TEXT}`).swap16(),
  'UTF-16 without a mark': utf16(TEXT),
  'empty documents': `---\n# nothing\n---\n${TEXT}---\n...\n`,
  'JSON indented with tabs': JSON.stringify(OBJECT, undefined, '\t'),
  'flow style': '{kind: A, note: "naïve 日本語\\ntwo\\n"}',
  'a List': JSON.stringify({ kind: 'List', items: [OBJECT] }),
  'fields without a value': `${TEXT}status:\n`,
})) {
  test(`reads ${name}`, () => assert.equal(parse(input), [OBJECT]));
}

test('reads files that were joined, marks and all', () => {
  assert.equal(parse(`\ufeff${TEXT}\ufeff---\n${TEXT}`), [OBJECT, OBJECT]);
  assert.equal(parse('{"a":"}\\""}\n{"b":{}}'), [{ a: '}"' }, { b: {} }]);
});

test('reads anchors, merges and scalars as kubectl does', () => {
  const text = 'a: &a {p: 1, q: 2}\nb: {q: 3, <<: *a}\nc: [yes, Off, 0644, 2026-01-02, "no", 1.5]';
  assert.equal(parse(text), [
    { a: { p: 1, q: 2 }, b: { q: 3, p: 1 }, c: [true, false, 420, '2026-01-02', 'no', 1.5] },
  ]);
});

test('names the file and line of what it cannot read', () => {
  assert.throws(() => parse('a: 1\na: 2'), /in\.yaml: line 2: duplicated/);
  assert.throws(() => parse(Buffer.from('a: 1\nb: café', 'latin1')), /line 2 is not UTF-8/);
  assert.throws(() => parse('just words'), /not an object/);
});

test('refuses aliases that explode or never end', () => {
  const levels = Array.from(
    { length: 30 },
    (_, i) => `a${i + 1}: &a${i + 1} [*a${i}, *a${i}, *a${i}]`,
  );
  assert.throws(() => parse(`a0: &a0 []\n${levels.join('\n')}`), /over 3 MiB/);
  assert.throws(() => parse('a: &a [*a]'), /contains itself|alias/);
  const large = `kind: List\nbig: &big {a: ${'x'.repeat(2 ** 20)}}\nitems: [${'*big,'.repeat(40)}]`;
  assert.throws(() => parse(large), /over 32 MiB/);
});

test.run();
