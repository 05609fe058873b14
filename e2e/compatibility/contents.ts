import { seededBytes } from '../../core/content/testing/bytes.js';

const letter = seededBytes(3000, 'letter');

/** What every fixture holds: each file's versions, oldest first. */
export const CONTENTS = {
  empty: [Buffer.alloc(0)],
  copied: [
    letter,
    Buffer.concat([letter.subarray(0, 100), Buffer.from('edited'), letter.subarray(100)]),
  ],
  /** More than one block, so that it has an index node. */
  indexed: [seededBytes((2.4 * 2 ** 20) | 0, 'indexed')],
  /** Blinded, and prepared for every scheme. */
  audited: [seededBytes(70_000, 'audited')],
  inline: [Buffer.from('from the manifest')],
};

export const DELETED = { name: 'deleted', content: seededBytes(500, 'deleted') };
