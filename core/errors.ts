/**
 * A failure that a person can act on. `reason` is a CamelCase word that programs may match, and
 * becomes a condition's reason; the message names the cause and the way out.
 */
export class RingvaultError extends Error {
  override readonly name: string = 'RingvaultError';

  constructor(
    readonly reason: string,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

export function hasReason(error: unknown, ...reasons: string[]): error is RingvaultError {
  return error instanceof RingvaultError && reasons.includes(error.reason);
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
