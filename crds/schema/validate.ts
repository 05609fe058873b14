import type { z } from 'zod';
import { RingvaultError } from '../../core/errors.js';
import type { Kind, Resource } from '../client/contract.js';
import { labelNameMessage } from './crd.js';
import type { Definition } from './definition.js';
import { LABEL_PATTERN, NAME_ADVICE, objectName } from './fields.js';

/** Parses `value`, or fails with every problem and the path of its field. */
export function parse<S extends z.ZodType>(
  schema: S,
  value: unknown,
  subject: string,
  prefix: string[] = [],
): z.output<S> {
  const result = schema.safeParse(value);
  if (result.success) return result.data;
  const problems = result.error.issues.flatMap((issue) => {
    const path = [...prefix, ...issue.path.map(String)];
    return issue.code === 'unrecognized_keys'
      ? issue.keys.map((key) => `unknown field "${[...path, key].join('.')}"`)
      : `${path.join('.')}: ${issue.message}`;
  });
  throw new RingvaultError('Invalid', `${subject} is invalid: ${problems.join('; ')}`);
}

export function validateName(
  kind: Kind & Partial<Definition>,
  name: string,
  namespace?: string,
): void {
  const refuse = (problem: string): never => {
    throw new RingvaultError(
      'Invalid',
      `${kind.kind} ${JSON.stringify(name)} is invalid: ${problem}`,
    );
  };
  if (!objectName.safeParse(name).success)
    refuse(`in a name of 1 to 253 characters, ${NAME_ADVICE}`);
  const limit = kind.maxLabelName;
  if (limit && (name.length > limit || name.includes('.'))) refuse(labelNameMessage(limit));
  if (kind.namespaced && !(namespace && namespace.length <= 63 && LABEL_PATTERN.test(namespace))) {
    refuse(
      `its namespace, ${JSON.stringify(namespace)}, must be 1 to 63 lower-case letters, digits and "-"`,
    );
  }
}

/** Checks the name and the spec as the API server would, and fills in the defaults. */
export function validate<T extends Resource>(
  kind: Kind<T> & Partial<Definition<T>>,
  object: Resource & { spec?: unknown },
): T {
  const { name, namespace } = object.metadata;
  validateName(kind, name, namespace);
  const typed = { ...object, apiVersion: kind.apiVersion, kind: kind.kind };
  if (kind.spec)
    typed.spec = parse(kind.spec, object.spec ?? {}, `${kind.kind} "${name}"`, ['spec']);
  return typed as T;
}
