import { z } from 'zod';
import { GROUP } from '../names.js';
import type { Definition } from './definition.js';

type JsonSchema = z.core.JSONSchema.BaseSchema;

/** The OpenAPI form of a zod schema, in the structural subset that Kubernetes takes. */
export function openApiSchema(schema: z.ZodType): JsonSchema {
  return z.toJSONSchema(schema, {
    target: 'openapi-3.0',
    io: 'input',
    override: ({ jsonSchema }) => {
      if (jsonSchema.additionalProperties === false) delete jsonSchema.additionalProperties;
      delete jsonSchema.propertyNames;
      if (jsonSchema.type !== 'integer') return;
      jsonSchema.format = 'int64';
      if (jsonSchema.minimum === Number.MIN_SAFE_INTEGER) delete jsonSchema.minimum;
      if (jsonSchema.maximum === Number.MAX_SAFE_INTEGER) delete jsonSchema.maximum;
    },
  });
}

export function toCrd(definition: Definition): object {
  const { kind, plural, shortNames, spec, status, scale, maxLabelName } = definition;
  const [group, version] = definition.apiVersion.split('/');
  // A spec in which every field has a default may be left out.
  const specIsOptional = spec.safeParse({}).success;
  const hasConditions = status instanceof z.ZodObject && 'conditions' in status.shape;
  const schema = {
    type: 'object',
    description: definition.description,
    ...(specIsOptional ? {} : { required: ['spec'] }),
    properties: {
      apiVersion: { type: 'string' },
      kind: { type: 'string' },
      metadata: { type: 'object' },
      spec: { ...openApiSchema(spec), ...(specIsOptional && { default: {} }) },
      ...(status && {
        status: { ...openApiSchema(status), ...(hasConditions && { default: {} }) },
      }),
    },
    ...(maxLabelName && {
      'x-kubernetes-validations': [
        {
          rule: `size(self.metadata.name) <= ${maxLabelName} && !self.metadata.name.contains('.')`,
          message: labelNameMessage(maxLabelName),
        },
      ],
    }),
  };
  return {
    apiVersion: 'apiextensions.k8s.io/v1',
    kind: 'CustomResourceDefinition',
    metadata: { name: `${plural}.${group}` },
    spec: {
      group,
      scope: definition.namespaced ? 'Namespaced' : 'Cluster',
      names: {
        kind,
        listKind: `${kind}List`,
        plural,
        singular: kind.toLowerCase(),
        ...(group === GROUP && { shortNames, categories: ['ringvault'] }),
      },
      versions: [
        {
          name: version,
          served: true,
          storage: true,
          additionalPrinterColumns: definition.columns,
          ...(status && { subresources: { status: {}, ...(scale && { scale }) } }),
          schema: { openAPIV3Schema: schema },
        },
      ],
    },
  };
}

export function labelNameMessage(limit: number): string {
  return `the name may have at most ${limit} characters and no dots, since pods are named after it`;
}
