// The check that needs no tokens: the holders' fingerprints of the same rows must form a codeword.
import { randomBytes } from 'node:crypto';
import { blindingStream, generatorRows, isBlinded } from '../../block/code.js';
import { addMultiple, invert, multiplyRows } from '../../block/field.js';
import { isCopied, widthOf, type Code } from '../../block/stripe.js';
import { LEAF_SIZE, leafLength } from '../../shard/merkle.js';
import { challengeLeaves } from '../merkle/scheme.js';
import type { Sample } from '../sample.js';
import type { AuditedFile, Challenge, Outcome } from '../scheme.js';
import { shardsIn, type Stripe } from '../stripes.js';
import { askRanges, byHolder, digestsIn, type Digest, type Part } from '../tables/ranges.js';
import { fingerprint } from './fingerprint.js';

interface LeafPart extends Part {
  sample: Sample;
}

/**
 * Asks every holder for the fingerprints of the sampled leaves. A broken codeword does not say who
 * lied, so its holders are then asked to show those leaves.
 */
export function challengeCodewords(file: AuditedFile, samples: Sample[]): Challenge {
  const salt = randomBytes(32);
  const parts = samples.flatMap((sample) =>
    shardsIn(sample.stripe).map((shard): LeafPart => {
      const { index } = sample;
      return { sample, shard, ranges: [[index * LEAF_SIZE, leafLength(shard.size, index)]] };
    }),
  );
  const held = [...byHolder(parts, (shard) => file.holderOf(shard))];
  const question = { scheme: 'ParityToken', file: file.id, salt } as const;

  async function verify(answers: (Uint8Array | undefined)[]): Promise<Outcome> {
    const start = fingerprint(salt);
    const given = new Map<LeafPart, Uint8Array>();
    held.forEach(([, own], i) =>
      digestsIn(own, answers[i] ?? new Uint8Array()).forEach(
        (digest, at) => digest && given.set(own[at]!, unblind(own[at]!, digest, start())),
      ),
    );
    const sound = samples.filter((sample) => {
      const symbols = [...given].filter(([part]) => part.sample === sample);
      const byColumn = new Map(symbols.map(([part, digest]) => [part.shard.column, digest]));
      return isCodeword(codeOf(sample.stripe), byColumn);
    });

    const outcome: Outcome = { findings: [], next: [] };
    for (const [peer, own] of held.filter((_, i) => answers[i])) {
      const doubtful = own
        .filter((part) => !given.has(part) || !sound.includes(part.sample))
        .map(({ shard, sample }) => ({ shard, index: sample.index }));
      if (doubtful.length) outcome.next.push(challengeLeaves(peer, file.id, doubtful));
      else outcome.findings.push({ peer, file: file.id, damaged: [] });
    }
    return outcome;
  }

  return { requests: held.map(([peer, own]) => askRanges(question, peer, own)), verify };
}

/** Whole copies, such as index nodes, are the code with one data shard. */
function codeOf({ entry, tree: { code } }: Stripe): Code {
  return isCopied(entry) ? { dataShards: 1, parityShards: widthOf(code) - 1 } : code;
}

/** By linearity, the blinding comes off a fingerprint as the fingerprint of the blinding. */
function unblind({ sample, shard, ranges }: LeafPart, given: Uint8Array, mask: Digest): Uint8Array {
  const code = codeOf(sample.stripe);
  if (!isBlinded(code, shard.column)) return given;
  const position = { digest: sample.stripe.entry.digest, column: shard.column };
  for (const range of ranges) mask.update(blindingStream(code, position, ...range));
  const plain = mask.finish();
  addMultiple(plain, 1, given);
  return plain;
}

/** Any `dataShards` symbols fit some codeword, so it takes more than that to show anything. */
function isCodeword(code: Code, symbols: Map<number, Uint8Array>): boolean {
  if (symbols.size <= code.dataShards) return false;
  const [columns, values] = [[...symbols.keys()], [...symbols.values()]];
  const decoder = invert(generatorRows(code, columns.slice(0, code.dataShards)));
  const data = multiplyRows(decoder, values.slice(0, code.dataShards));
  const encoded = multiplyRows(generatorRows(code, columns), data);
  return encoded.every((value, i) => Buffer.compare(value, values[i]!) === 0);
}
