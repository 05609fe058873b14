import { readFileSync } from 'node:fs';
import { dump } from 'js-yaml';
import { z } from 'zod';
import { settingsSchema } from '../crds/settings.js';
import { valuesSchema } from './values-schema.js';

const VALUES = 'charts/ringvault/values.yaml';
const COMMENT_WIDTH = 100;

type JsonSchema = z.core.JSONSchema.BaseSchema;

/** The values schema, and values.yaml with its last section, `settings`, written anew. */
export function generateValues(): Record<string, string> {
  const [handWritten] = readFileSync(VALUES, 'utf8').split(/^settings:.*/m);
  const settings = commented('settings', jsonSchema(settingsSchema), '');
  return {
    [VALUES]: `${handWritten}${settings.join('\n')}\n`,
    'charts/ringvault/values.schema.json': `${JSON.stringify(jsonSchema(valuesSchema), null, 2)}\n`,
  };
}

function jsonSchema(schema: z.ZodType): JsonSchema {
  return z.toJSONSchema(schema, { target: 'draft-7', io: 'input' });
}

/** A setting's default as lines of YAML, under its description. */
function commented(key: string, schema: JsonSchema, indent: string): string[] {
  const line = new RegExp(`\\S.{0,${COMMENT_WIDTH - indent.length - 3}}(?=\\s|$)`, 'g');
  const comment = (schema.description?.match(line) ?? []).map((text) => `${indent}# ${text}`);
  if (schema.properties) {
    const fields = Object.entries(schema.properties as Record<string, JsonSchema>);
    const lines = fields.flatMap(([name, field]) => commented(name, field, `${indent}  `));
    return [...comment, `${indent}${key}:`, ...lines];
  }
  if (schema.default === undefined) return [...comment, `${indent}# ${key}:`];
  return [...comment, `${indent}${key}: ${dump(schema.default, { flowLevel: 0 }).trim()}`];
}
