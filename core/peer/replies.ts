// The shapes of a peer's JSON replies. Nothing that a peer says is used before it has passed these.
import { z } from 'zod';
import {
  FILE_ID_PATTERN,
  MAX_PAGE_ITEMS,
  REFUSAL_STATUS,
  SHARD_NAME_PATTERN,
  STORE_ID_PATTERN,
  type Refusal,
} from './protocol.js';

const count = z.int().nonnegative();

function page<Item extends z.ZodType>(item: Item, cursor: RegExp) {
  return z.object({
    items: z.array(item).max(MAX_PAGE_ITEMS),
    next: z.string().regex(cursor).optional(),
  });
}

export const infoReply = z.object({
  store: z.string().regex(STORE_ID_PATTERN),
  version: z.string().regex(/^[\w.+-]{1,64}$/),
  capacityBytes: count.optional(),
  freeBytes: count.optional(),
  usedBytes: count.optional(),
  full: z.boolean(),
});

export const shardsReply = page(
  z.object({ name: z.string().regex(SHARD_NAME_PATTERN) }),
  SHARD_NAME_PATTERN,
);

export const filesReply = page(
  z.object({ id: z.string().regex(FILE_ID_PATTERN), hasShards: z.boolean() }),
  FILE_ID_PATTERN,
);

export const checkReply = z.object({ intact: z.boolean() });

export const revisionReply = z.object({ revision: count });

export const refusalReply = z.object({
  reason: z.enum(Object.keys(REFUSAL_STATUS) as Refusal[]),
  // It ends up in terminals and conditions.
  message: z.string().transform((text) => text.slice(0, 300).replace(/\p{C}/gu, ' ')),
});
