import { RingvaultError } from '../../core/errors.js';

/**
 * Objects under keys such as `files/ab/head`. Absence is a result; every failure is an error, either
 * `Full` or `BackendUnavailable`. backend/testing/contract.ts holds each backend to this.
 */
export interface Backend {
  /** Reads from `offset` until `into` is full or the object ends. Undefined if there is none. */
  read(key: string, offset: number, into: Uint8Array): Promise<Uint8Array | undefined>;
  /** For several small reads of one object, which then share the cost of finding it. */
  hold(key: string): Promise<HeldObject>;
  /** Replaces the object as a whole or not at all, and resolves once that is durable. */
  write(key: string, pieces: Uint8Array[]): Promise<void>;
  /** Like `write`, but leaves an existing object alone, also in a race. */
  create(key: string, pieces: Uint8Array[]): Promise<void>;
  /** Durable once resolved. A key that names nothing is not an error. */
  remove(keys: string[]): Promise<void>;
  /** In order, up to `limit` of a folder's objects and folders that come after the name `after`. */
  list(folder: string, after: string, limit: number): Promise<Listing>;
  /** Adds up every object, which takes long in a large store. */
  countBytes(): Promise<number>;
  /** The volume underneath, if the backend can see it. */
  volume?(): Promise<Volume>;
}

export interface HeldObject {
  /** As the backend's `read`. */
  read(offset: number, into: Uint8Array): Promise<Uint8Array | undefined>;
  /** Waits for the reads that have begun. */
  close(): Promise<void>;
}

export interface Volume {
  totalBytes: number;
  freeBytes: number;
}

export interface Listing {
  /** Only names: sizes would cost a directory a look-up for each. */
  names: string[];
  /** The `after` of the next call; absent at the end. */
  next?: string;
}

export function sizeOf(pieces: Uint8Array[]): number {
  return pieces.reduce((sum, piece) => sum + piece.length, 0);
}

export function storeFull(): RingvaultError {
  return new RingvaultError('Full', 'its store is full; give it more space or delete files');
}

export function unavailable(detail: string, cause?: unknown): RingvaultError {
  return new RingvaultError('BackendUnavailable', `its storage failed: ${detail}`, { cause });
}
