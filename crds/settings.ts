import { z } from 'zod';
import { duration, size } from './schema/fields.js';
import { parse } from './schema/validate.js';

/** What an installation may tune: `settings` in Helm's values, `--set` in local mode. */
export const settingsSchema = z.strictObject({
  peers: z
    .strictObject({
      probeInterval: duration
        .default('10s')
        .describe('How often each peer is asked whether it is well.'),
      awayGrace: duration
        .default('10m')
        .describe('How long a peer may be away before its shards are rebuilt elsewhere.'),
      timeout: duration
        .default('30s')
        .describe('How long a call to a peer may go without progress.'),
    })
    .prefault({}),
  writes: z
    .strictObject({
      spareShards: z
        .int()
        .min(0)
        .max(8)
        .default(1)
        .describe(
          'How many shards beyond dataShards a block must reach while peers are down. One peer may always be down if there is any parity.',
        ),
      idleTimeout: duration
        .default('5m')
        .describe('How long a client may send or take nothing before it is cut off.'),
      keepInterrupted: duration
        .default('6h')
        .describe('How long an interrupted upload can be resumed.'),
      sessionTimeout: duration
        .default('1m')
        .describe('How long after a gateway dies its unfinished work is given up.'),
    })
    .prefault({}),
  moves: z
    .strictObject({
      concurrency: z
        .int()
        .min(1)
        .max(256)
        .default(4)
        .describe('How many files are moved or repaired at once.'),
      bandwidth: size
        .default('0')
        .describe('The bytes a second that all moves and repairs may write; 0 is no limit.'),
    })
    .prefault({}),
  collection: z
    .strictObject({
      keepDeleted: duration.default('7d').describe('How long a deleted file can be brought back.'),
    })
    .prefault({}),
  sources: z
    .strictObject({
      allowedNetworks: z
        .array(z.union([z.cidrv4(), z.cidrv6()], 'write it like 10.0.0.0/8'))
        .max(64)
        .default([])
        .describe(
          'Loopback, link-local or private ranges, as CIDRs, that http and s3 sources may reach.',
        ),
      pollInterval: duration
        .default('30s')
        .describe('How often a ConfigMap or Secret source is looked at for changes.'),
      stallTimeout: duration.default('1m').describe('How long a source may send nothing.'),
    })
    .prefault({}),
});

export type Settings = z.infer<typeof settingsSchema>;

export function parseSettings(value: unknown): Settings {
  return parse(settingsSchema, value, 'The configuration', ['settings']);
}
