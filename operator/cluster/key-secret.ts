import { hasReason, RingvaultError } from '../../core/errors.js';
import { Secret } from '../../crds/built-in.js';
import type { ResourceClient } from '../../crds/client/contract.js';
import type { KeyStore } from '../vault/key-store.js';
import { VolumeClaim } from './kinds.js';
import { componentLabels, MASTER_KEY_SECRET } from './names.js';
import { encodeData, textOf } from './secret-data.js';

const KEY = 'master.key';

/** The master key in a Secret that nothing owns. `brought` names one that the user made. */
export function keySecret(client: ResourceClient, namespace: string, brought?: string): KeyStore {
  const ref = { namespace, name: brought ?? MASTER_KEY_SECRET };
  const where = `the Secret ${namespace}/${ref.name}`;
  const conflict = (): RingvaultError =>
    new RingvaultError('Conflict', `${where} has changed since it was read; try again`);
  return {
    where,
    read: async () => textOf(await client.get(Secret, ref), KEY),

    async write(text, previous) {
      const secret = await client.get(Secret, ref);
      if (textOf(secret, KEY) !== previous) throw conflict();
      const data = { ...secret?.data, ...encodeData({ [KEY]: text }) };
      const metadata = { ...ref, labels: componentLabels('master-key') };
      try {
        if (secret) await client.replace(Secret, { ...secret, data });
        else await client.create(Secret, { metadata, data });
      } catch (error) {
        throw hasReason(error, 'AlreadyExists') ? conflict() : error;
      }
    },

    async mayCreate() {
      if (brought) return false;
      const labels = componentLabels('peer');
      return (await client.list(VolumeClaim, { namespace, labels })).length === 0;
    },
  };
}
