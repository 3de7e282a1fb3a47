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
  readonly generation: string;
  readonly expiresAt: number;
}

/** Keeps results in this process. A command in another process cannot invalidate them. */
export function memoryCacheStore(options: MemoryCacheOptions = {}): CacheStore {
  requireOptions('memoryCacheStore()', options, { maxEntries: aCount, maxBytes: aCount });
  const entries = new LRUCache<string, Entry>({
    max: options.maxEntries ?? 10_000,
    maxSize: options.maxBytes ?? 64 * 2 ** 20,
    sizeCalculation: ({ value }) => Buffer.byteLength(value) || 1,
  });
  const invalidations = new Map<string, number>();
  const generationOf = (query: string): string => String(invalidations.get(query) ?? 0);

  return {
    inProcess: true,
    async read({ query, key }, time) {
      const generation = generationOf(query);
      const entry = entries.get(key + query);
      if (entry?.generation === generation && time < entry.expiresAt) return { value: entry.value, generation, time };
      entries.delete(key + query);
      return { generation, time };
    },
    async write({ query, key, ttlMs }, value, { generation, time }) {
      if (generation === generationOf(query)) entries.set(key + query, { value, generation, expiresAt: time + ttlMs });
    },
    async invalidate(query) {
      invalidations.set(query, (invalidations.get(query) ?? 0) + 1);
    },
  };
}
