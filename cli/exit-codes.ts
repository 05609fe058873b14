import { RingvaultError } from '../core/errors.js';

/** Scripts depend on these numbers. `reasons` are those of the errors that lead to each. */
export const EXIT = {
  success: { code: 0, meaning: 'Success', reasons: [] },
  failure: { code: 1, meaning: 'A failure with no code of its own', reasons: [] },
  invalid: {
    code: 2,
    meaning: 'Bad usage or input',
    reasons: ['Invalid', 'TooLarge', 'OutOfRange', 'RangeNotSatisfiable', 'ChecksumMismatch'],
  },
  notFound: { code: 3, meaning: 'No such file, version or resource', reasons: ['NotFound'] },
  damaged: {
    code: 4,
    meaning: 'An audit found damage, or too few shards could be read',
    reasons: ['Damaged', 'Unreadable'],
  },
  unavailable: {
    code: 5,
    meaning: 'The store cannot be reached',
    reasons: ['Unavailable', 'Busy'],
  },
  denied: {
    code: 6,
    meaning: 'Not allowed, or the wrong key',
    reasons: [
      'Unauthorized',
      'Forbidden',
      'WrongKey',
      'MasterKeyMissing',
      'MasterKeyWrong',
      'MasterKeyInvalid',
    ],
  },
  conflict: {
    code: 7,
    meaning: 'Somebody else changed it first',
    reasons: ['Conflict', 'AlreadyExists', 'PreconditionFailed'],
  },
  timedOut: { code: 8, meaning: 'Out of time while waiting', reasons: ['TimedOut'] },
  interrupted: { code: 130, meaning: 'Interrupted', reasons: ['Interrupted'] },
} satisfies Record<string, { code: number; meaning: string; reasons: string[] }>;

export function exitCodeOf(error: unknown): number {
  const reason = error instanceof RingvaultError ? error.reason : undefined;
  const exit = Object.values(EXIT).find(({ reasons }) => reasons.some((r) => r === reason));
  return (exit ?? EXIT.failure).code;
}
