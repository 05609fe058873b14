import { z } from 'zod';
import { time } from './schema/fields.js';

const condition = z.object({
  type: z.string().max(316).describe('The aspect that this condition reports, in CamelCase.'),
  status: z.enum(['True', 'False', 'Unknown']).describe('Whether it holds.'),
  reason: z.string().max(1024).describe('Why, as one CamelCase word for programs.'),
  message: z.string().max(32768).describe('Why, and what to do, for people.'),
  observedGeneration: z.int().optional().describe('The generation that this was found for.'),
  lastTransitionTime: time.describe('When the status last changed.'),
});

export type Condition = z.infer<typeof condition>;
export type Finding = Pick<Condition, 'type' | 'status' | 'reason' | 'message'>;

/** The status fields that every kind has. */
export const commonStatus = {
  observedGeneration: z.int().default(-1).describe('The last generation that the operator saw.'),
  conditions: z
    .array(condition)
    .optional()
    .meta({
      description: 'The current state. Ready is always present; the others only while they hold.',
      'x-kubernetes-list-type': 'map',
      'x-kubernetes-list-map-keys': ['type'],
    }),
  lastHandledReconcileAt: z
    .string()
    .optional()
    .describe('The last value of the ringvault.dev/reconcile annotation that was acted on.'),
};

interface HasConditions {
  metadata: { generation?: number };
  status?: { observedGeneration?: number; conditions?: Condition[] };
}

export function conditionOf(object: HasConditions, type: string): Condition | undefined {
  return object.status?.conditions?.find((each) => each.type === type);
}

export function holds(object: HasConditions, type: string): boolean {
  return conditionOf(object, type)?.status === 'True';
}

/** Ready, and for the spec as it is now. */
export function isReady(object: HasConditions): boolean {
  return holds(object, 'Ready') && object.status?.observedGeneration === object.metadata.generation;
}

const MAX_MESSAGE = 2048;

/** Conditions that say `findings`; a transition time moves only when its status flips. */
export function toConditions(object: HasConditions, findings: Finding[]): Condition[] {
  const now = new Date().toISOString().replace(/\.\d+Z$/, 'Z');
  return findings.map((finding) => {
    const before = conditionOf(object, finding.type);
    return {
      ...finding,
      message: finding.message.slice(0, MAX_MESSAGE),
      observedGeneration: object.metadata.generation,
      lastTransitionTime: before?.status === finding.status ? before.lastTransitionTime : now,
    };
  });
}
