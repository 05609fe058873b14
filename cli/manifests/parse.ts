// From a file's bytes to the objects in it, reading YAML and JSON the way that kubectl does.
import {
  binaryTag,
  boolYaml11Tag,
  CORE_SCHEMA,
  intYaml11Tag,
  loadAll,
  mergeTag,
  YAMLException,
} from 'js-yaml';
import { messageOf, RingvaultError } from '../../core/errors.js';

/** With aliases written out. A Kubernetes API server refuses a larger request too. */
export const MAX_OBJECT_BYTES = 3 * 1024 * 1024;
export const MAX_OBJECTS = 10_000;
const MAX_EXPANDED_BYTES = 32 * 1024 * 1024;
const MAX_DEPTH = 64;

// kubectl reads YAML 1.1, where `yes` is true and 0644 is octal, but leaves timestamps as text.
const SCHEMA = CORE_SCHEMA.withTags(mergeTag, binaryTag, boolYaml11Tag, intYaml11Tag);

export interface Manifest {
  /** The file, for messages. */
  origin: string;
  object: Record<string, unknown>;
}

export function parseManifests(bytes: Uint8Array, origin: string): Manifest[] {
  try {
    const objects = documentsOf(decode(bytes))
      .filter((document) => document !== null && document !== undefined)
      .flatMap(itemsOf);
    if (objects.length > MAX_OBJECTS) throw new Error(`it holds over ${MAX_OBJECTS} objects`);
    const budget = { left: MAX_EXPANDED_BYTES };
    return objects.map((object) => ({ origin, object: expanded(object, budget) }));
  } catch (cause) {
    const problem = cause instanceof YAMLException ? syntaxProblem(cause) : messageOf(cause);
    throw new RingvaultError('Invalid', `${origin}: ${problem}`, { cause });
  }
}

/** The line itself is not quoted, since it may be part of a Secret. */
function syntaxProblem({ mark, reason }: YAMLException): string {
  if (!mark) return reason;
  const line = mark.buffer.split(/\r\n?|\n/)[mark.line] ?? '';
  const where = `line ${mark.line + 1}`;
  if (line.startsWith('```')) return `${where} is a Markdown fence; remove it`;
  return `${where}: ${reason}${line.includes('\u00a0') ? '; it holds a no-break space' : ''}`;
}

function decode(bytes: Uint8Array): string {
  // YAML starts with a byte-order mark or an ASCII character, so two bytes tell the encoding.
  const [first, second] = bytes;
  let encoding = 'utf-8';
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) encoding = 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second)) encoding = 'utf-16be';
  let text: string;
  try {
    text = new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    const lossy = new TextDecoder(encoding).decode(bytes);
    const line = lossy.slice(0, lossy.indexOf('\ufffd')).split('\n').length;
    throw new Error(`line ${line} is not ${encoding.toUpperCase()} text; save the file as UTF-8`);
  }
  if (text.includes('\0')) throw new Error('it is not UTF-8 or UTF-16 text; save it as UTF-8');
  // Files joined by `cat` bring a mark each.
  return text.replace(/^\ufeff+/gm, '');
}

function documentsOf(text: string): unknown[] {
  return jsonValues(text) ?? loadAll(text, { schema: SCHEMA, maxDepth: MAX_DEPTH });
}

/** One JSON object or several in a row, as `jq` prints them; undefined for anything else. */
function jsonValues(text: string): unknown[] | undefined {
  if (!text.trimStart().startsWith('{')) return undefined;
  const values: unknown[] = [];
  let start = 0;
  let depth = 0;
  let quoted = false;
  try {
    for (let i = 0; i < text.length; i++) {
      if (text[i] === '"') quoted = !quoted;
      else if (quoted) i += text[i] === '\\' ? 1 : 0;
      else if (text[i] === '{') depth++;
      else if (text[i] === '}' && --depth === 0)
        values.push(JSON.parse(text.slice(start, (start = i + 1))));
    }
  } catch {
    return undefined;
  }
  return text.slice(start).trim() ? undefined : values;
}

function itemsOf(document: unknown): Record<string, unknown>[] {
  if (typeof document !== 'object' || document === null || Array.isArray(document)) {
    throw new Error('a document is not an object with apiVersion, kind and metadata');
  }
  const { kind, items } = document as Record<string, unknown>;
  const isList = typeof kind === 'string' && kind.endsWith('List') && Array.isArray(items);
  if (!isList) return [document as Record<string, unknown>];
  return (items as unknown[]).map((item) => {
    if (typeof item === 'object' && item !== null) return item as Record<string, unknown>;
    throw new Error('an item of a List is not an object');
  });
}

/** A copy as plain JSON. It counts as it goes, so that a billion laughs end at the limit. */
function expanded(object: object, budget: { left: number }): Record<string, unknown> {
  let size = 0;
  const spend = (bytes: number): void => {
    size += bytes;
    budget.left -= bytes;
    if (size > MAX_OBJECT_BYTES) {
      throw new Error(
        'an object is over 3 MiB with its aliases written out; store large content with `ringvault put`',
      );
    }
    if (budget.left < 0) throw new Error('it is over 32 MiB with its aliases written out');
  };
  const copy = (value: unknown, depth: number): unknown => {
    if (depth > MAX_DEPTH) throw new Error(`it nests over ${MAX_DEPTH} deep, or contains itself`);
    if (value instanceof Uint8Array) return copy(Buffer.from(value).toString(), depth);
    spend(typeof value === 'string' ? value.length + 4 : 4);
    if (typeof value !== 'object' || value === null) return value;
    if (Array.isArray(value)) return value.map((item) => copy(item, depth + 1));
    // A field with no value is an absent field, as it is to an API server.
    const fields = Object.entries(value).filter(([key, field]) => {
      spend(key.length + 4);
      return field !== null;
    });
    return Object.fromEntries(fields.map(([key, field]) => [key, copy(field, depth + 1)]));
  };
  return copy(object, 0) as Record<string, unknown>;
}
