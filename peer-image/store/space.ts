import { hasReason } from '../../core/errors.js';
import type { PeerInfo } from '../../core/peer/protocol.js';
import { MAX_SHARD_SIZE } from '../../core/shard/merkle.js';
import { sizeOf, storeFull, type Backend, type Volume } from '../backend/backend.js';
import { coalesce } from './coalesce.js';
import { RESERVE_KEY } from './layout.js';
import { encodeRecord } from './record.js';
import { Usage } from './usage.js';

/** The part of a limit or a volume that shards may not use. */
const HEADROOM = 0.05;
const MAX_VOLUME_HEADROOM = 256 * 1024 * 1024;
const RESERVE_SIZE = 128 * 1024;
const FULL_FOR_MS = 60_000;
/** For this long, writes are counted against the last look at the volume. */
const VOLUME_KNOWN_MS = 1000;

/**
 * Keeps shards from taking the room that fences and heads need, without which nothing could be
 * deleted. Shards stop short of any bound that can be seen. For one that cannot, such as a quota,
 * a reserve object is given up when the backend says that it is full.
 */
export class Space {
  readonly #backend: Backend;
  readonly #limit: number | undefined;
  readonly #usage: Usage;
  #volume: Volume | undefined;
  #volumeKnownUntil = 0;
  #arriving = 0;
  #hasReserve = false;
  #fullUntil = 0;

  constructor(backend: Backend, limit: number | undefined) {
    this.#backend = backend;
    this.#limit = limit;
    this.#usage = new Usage(backend);
  }

  async report(): Promise<Omit<PeerInfo, 'store' | 'version'>> {
    await this.#usage.refresh();
    await this.#lookAtVolume();
    const bounds = this.#bounds();
    const usedBytes = this.#usage.bytes;
    const refusing = performance.now() < this.#fullUntil;
    if (bounds.length === 0) return { usedBytes, full: refusing };
    const capacityBytes = Math.min(...bounds.map(({ total }) => total));
    const freeBytes = Math.max(0, Math.floor(Math.min(...bounds.map(({ free }) => free))));
    const full = refusing || freeBytes < Math.min(MAX_SHARD_SIZE, capacityBytes * HEADROOM);
    return { capacityBytes, freeBytes, usedBytes, full };
  }

  /** Writes a shard or its tags, if there is room. */
  async writeBulk(key: string, pieces: Uint8Array[]): Promise<void> {
    const size = sizeOf(pieces);
    try {
      if (!this.#hasReserve) await this.#layReserve();
      if (this.#limit !== undefined) await this.#usage.firstCount();
      if (performance.now() > this.#volumeKnownUntil) await this.#lookAtVolume();
      if (!this.#admit(size)) {
        await Promise.all([this.#usage.refresh(), this.#lookAtVolume()]);
        if (!this.#admit(size)) throw storeFull();
      }
      await this.#write(key, pieces).finally(() => (this.#arriving -= size));
      this.#fullUntil = 0;
    } catch (error) {
      if (hasReason(error, 'Full')) this.#fullUntil = performance.now() + FULL_FOR_MS;
      throw error;
    }
  }

  /** Writes a fence or a head, at the cost of the reserve if need be. */
  async writeEssential(key: string, pieces: Uint8Array[]): Promise<void> {
    try {
      await this.#write(key, pieces);
    } catch (error) {
      if (!hasReason(error, 'Full')) throw error;
      await this.#backend.remove([RESERVE_KEY]);
      this.#hasReserve = false;
      await this.#write(key, pieces);
    }
  }

  async remove(keys: string[]): Promise<void> {
    if (keys.length === 0) return;
    await this.#backend.remove(keys);
    this.#usage.removed();
    this.#fullUntil = 0;
  }

  /** For when the backend turns out to hold another store. */
  forget(): void {
    this.#usage.forget();
    this.#volumeKnownUntil = 0;
    this.#hasReserve = false;
    this.#fullUntil = 0;
  }

  readonly #layReserve = coalesce(async () => {
    if (this.#hasReserve) return;
    await this.#write(RESERVE_KEY, encodeRecord(Buffer.alloc(RESERVE_SIZE)));
    this.#hasReserve = true;
  });

  async #write(key: string, pieces: Uint8Array[]): Promise<void> {
    await this.#backend.write(key, pieces);
    this.#usage.wrote(sizeOf(pieces));
    if (this.#volume) this.#volume.freeBytes -= sizeOf(pieces);
  }

  async #lookAtVolume(): Promise<void> {
    this.#volume = await this.#backend.volume?.();
    this.#volumeKnownUntil = performance.now() + VOLUME_KNOWN_MS;
  }

  #admit(size: number): boolean {
    const fits = this.#bounds().every(({ free }) => this.#arriving + size <= free);
    if (fits) this.#arriving += size;
    return fits;
  }

  #bounds(): { total: number; free: number }[] {
    const volume = this.#volume;
    const bounds = [];
    if (this.#limit !== undefined) {
      const free = this.#limit * (1 - HEADROOM) - (this.#usage.bytes ?? 0);
      bounds.push({ total: this.#limit, free });
    }
    if (volume) {
      const headroom = Math.min(volume.totalBytes * HEADROOM, MAX_VOLUME_HEADROOM);
      bounds.push({ total: volume.totalBytes, free: volume.freeBytes - headroom });
    }
    return bounds;
  }
}
