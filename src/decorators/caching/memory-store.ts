import { aCount, requireOptions } from '../../options';
import { readValue, valueReaderOf } from '../../values';
import { lruCache } from '../libraries';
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
  /** Made at the first hit. */
  reader: (() => unknown) | undefined;
}

/** What the store knows of one query. */
interface QueryState {
  /** Starts the keys of its entries. It is shorter than the query's name, and each hit has to hash it. */
  readonly prefix: string;
  generation: number;
}

/** Gives a hit at once, as a function that makes a copy of the result. */
export type SyncReader = (query: string, key: string, now: number) => (() => unknown) | undefined;

/** A result with up to so many characters is also kept parsed. Longer ones would take too much beyond `maxBytes`. */
const LONGEST_KEPT_PARSED = 1024;

/** For each store that `memoryCacheStore` made. Such a store also takes any text as a key. */
export const syncReaders = new WeakMap<CacheStore, SyncReader>();

/** Keeps results in this process. A command in another process cannot invalidate them. */
export function memoryCacheStore(options: MemoryCacheOptions = {}): CacheStore {
  requireOptions('memoryCacheStore()', options, { maxEntries: aCount, maxBytes: aCount });
  const { LRUCache } = lruCache();
  const entries = new LRUCache<string, Entry>({
    max: options.maxEntries ?? 10_000,
    maxSize: options.maxBytes ?? 64 * 2 ** 20,
    sizeCalculation: ({ value }) => Buffer.byteLength(value) || 1,
  });
  const queries = new Map<string, QueryState>();

  function stateOf(query: string): QueryState {
    let state = queries.get(query);
    if (!state) queries.set(query, (state = { prefix: `${queries.size}:`, generation: 0 }));
    return state;
  }

  function entryOf(query: string, key: string, now: number): Entry | undefined {
    const { prefix, generation } = stateOf(query);
    const entry = entries.get(prefix + key);
    if (!entry || (entry.generation === generation && now < entry.expiresAt)) return entry;
    entries.delete(prefix + key);
    return undefined;
  }

  const store: CacheStore = {
    inProcess: true,
    async read({ query, key }, time) {
      const entry = entryOf(query, key, time);
      return { ...(entry && { value: entry.value }), generation: String(stateOf(query).generation), time };
    },
    async write({ query, key, ttlMs }, value, miss) {
      const { prefix, generation } = stateOf(query);
      if (miss.generation !== String(generation)) return;
      entries.set(prefix + key, { value, generation, expiresAt: miss.time + ttlMs, reader: undefined });
    },
    async invalidate(query) {
      stateOf(query).generation++;
    },
  };
  syncReaders.set(store, (query, key, now) => {
    const entry = entryOf(query, key, now);
    return entry && (entry.reader ??= readerOf(entry.value));
  });
  return store;
}

function readerOf(text: string): () => unknown {
  return text.length <= LONGEST_KEPT_PARSED ? valueReaderOf(text) : () => readValue(text);
}
