import type { z } from 'zod';
import type { Kind, Metadata, Resource } from '../client/contract.js';

export interface Column {
  name: string;
  type: 'string' | 'integer' | 'boolean' | 'date';
  jsonPath: string;
  /** 1 shows it only with `-o wide`. */
  priority?: 1;
}

export interface Custom<Spec, Status = never> extends Resource {
  metadata: Metadata;
  spec: Spec;
  status?: Partial<Status>;
}

/** All that makes a custom kind: its types, its validation and its CRD come from this. */
export interface Definition<T extends Resource = Resource> extends Kind<T> {
  description: string;
  shortNames?: string[];
  spec: z.ZodType;
  status?: z.ZodType;
  /** Set when the name goes into the names of pods and Services, which allow less. */
  maxLabelName?: number;
  columns: Column[];
  scale?: { specReplicasPath: string; statusReplicasPath: string; labelSelectorPath: string };
}

export function conditionColumn(
  name: string,
  type: string,
  field: 'status' | 'reason' | 'message',
): Column {
  return { name, type: 'string', jsonPath: `.status.conditions[?(@.type=="${type}")].${field}` };
}

export const READY = conditionColumn('Ready', 'Ready', 'status');
export const STATUS = conditionColumn('Status', 'Ready', 'reason');
export const MESSAGE: Column = { ...conditionColumn('Message', 'Ready', 'message'), priority: 1 };
export const AGE: Column = { name: 'Age', type: 'date', jsonPath: '.metadata.creationTimestamp' };
