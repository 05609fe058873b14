// Short-lived tokens that the controllers make and the gateway takes. Both have the master key.
import { jwtVerify, SignJWT } from 'jose';
import type { MasterKey } from '../../core/keys/master-key.js';

interface Claims {
  /** Lets its bearer run tasks. */
  task: Record<string, never>;
  /** Lets a Job upload the content of one file's source. */
  upload: { namespace: string; name: string; source: string };
}

const LIFETIMES = { task: '5m', upload: '1h' };

export function signToken<Use extends keyof Claims>(
  key: MasterKey,
  use: Use,
  claims: Claims[Use],
): Promise<string> {
  return new SignJWT(claims)
    .setProtectedHeader({ alg: 'HS256' })
    .setAudience(use)
    .setExpirationTime(LIFETIMES[use])
    .sign(key.derive('tokens'));
}

/** Undefined unless `authorization` is a header that bears a valid token for this use. */
export async function verifyToken<Use extends keyof Claims>(
  key: MasterKey,
  use: Use,
  authorization: string | undefined,
): Promise<Claims[Use] | undefined> {
  const token = authorization?.replace(/^Bearer /, '') ?? '';
  return jwtVerify(token, key.derive('tokens'), {
    algorithms: ['HS256'],
    audience: use,
    clockTolerance: 60,
  }).then(
    ({ payload }) => payload as Claims[Use],
    () => undefined,
  );
}
