import type { z } from 'zod';

export interface Rule<T> {
  /** What the API server checks. */
  cel: string;
  /** The same check for local mode and the CLI. A rule about the old value has none. */
  holds?(value: T): boolean;
  message: string;
}

/** Adds rules that span several fields. */
export function withRules<S extends z.ZodType>(schema: S, ...rules: Rule<z.output<S>>[]): S {
  return rules
    .reduce((ruled, { holds, message }) => (holds ? ruled.refine(holds, message) : ruled), schema)
    .meta({
      ...schema.meta(),
      'x-kubernetes-validations': rules.map(({ cel, message }) => ({ rule: cel, message })),
    });
}

export function exactlyOneOf<T extends object>(...fields: (keyof T & string)[]): Rule<T> {
  return {
    cel: `[${fields.map((field) => `has(self.${field})`).join(', ')}].exists_one(set, set)`,
    holds: (value) => fields.filter((field) => value[field] !== undefined).length === 1,
    message: `set exactly one of ${fields.join(', ')}`,
  };
}
