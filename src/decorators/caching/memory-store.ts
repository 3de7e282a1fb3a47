import { LRUCache } from 'lru-cache';
import { aCount, requireOptions } from '../../options';
import type { CacheStore } from './store';

/** Options of `memoryCacheStore()`. Beyond either bound, the entries that were used longest ago go. */
interface MemoryCacheOptions {
  /** Default: 10,000. */
  readonly maxEntries?: number;
  /** The size of all results as text. A larger result is not cached. Default: 64 MiB. */
  readonly maxBytes?: number;
}

interface Entry {
  readonly value: string;
  readonly generation: number;
  readonly expiresAt: number;
}

/** Gives the text of a hit at once. */
export type SyncReader = (query: string, key: string, now: number) => string | undefined;

/** For each store that `memoryCacheStore` made. Such a store also takes any text as a key. */
export const syncReaders = new WeakMap<CacheStore, SyncReader>();

/** Keeps results in this process. A command in another process cannot invalidate them. */
export function memoryCacheStore(options: MemoryCacheOptions = {}): CacheStore {
  requireOptions('memoryCacheStore()', options, { maxEntries: aCount, maxBytes: aCount });
  const entries = new LRUCache<string, Entry>({
    max: options.maxEntries ?? 10_000,
    maxSize: options.maxBytes ?? 64 * 2 ** 20,
    sizeCalculation: ({ value }) => Buffer.byteLength(value) || 1,
  });
  const generations = new Map<string, number>();
  const generationOf = (query: string): number => generations.get(query) ?? 0;

  const readNow: SyncReader = (query, key, now) => {
    const entry = entries.get(key + query);
    if (!entry) return undefined;
    if (entry.generation === generationOf(query) && now < entry.expiresAt) return entry.value;
    entries.delete(key + query);
    return undefined;
  };

  const store: CacheStore = {
    inProcess: true,
    async read({ query, key }, time) {
      const value = readNow(query, key, time);
      return { ...(value !== undefined && { value }), generation: String(generationOf(query)), time };
    },
    async write({ query, key, ttlMs }, value, miss) {
      const generation = generationOf(query);
      if (miss.generation !== String(generation)) return;
      entries.set(key + query, { value, generation, expiresAt: miss.time + ttlMs });
    },
    async invalidate(query) {
      generations.set(query, generationOf(query) + 1);
    },
  };
  syncReaders.set(store, readNow);
  return store;
}
