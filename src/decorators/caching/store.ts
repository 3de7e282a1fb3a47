/** What a store has for one key. */
export interface CacheLookup {
  /** The result as text, on a hit. */
  readonly value?: string;
  /** Changes with each invalidation of the query, and never comes back. */
  readonly generation: string;
  /** The time of the lookup, on the clock by which the store lets entries expire. */
  readonly time: number;
}

/** Where an entry is, and how long it lives. */
export interface CacheSlot {
  /** The query's stored name. */
  readonly query: string;
  /** 64 hex digits that stand for the caller and the input. */
  readonly key: string;
  readonly ttlMs: number;
}

/** Where `caching()` keeps results. A method may reject, but must not hang: a query waits for it. */
export interface CacheStore {
  /** True if entries never leave the process: queries then need no `@Named`, and results keep their classes. */
  readonly inProcess?: boolean;
  /** `now` is the bus's time, for a store that has no clock of its own. */
  read(slot: CacheSlot, now: number): Promise<CacheLookup>;
  /** Keeps the value until `miss.time + slot.ttlMs`, unless the query's generation is no longer that of the miss. */
  write(slot: CacheSlot, value: string, miss: CacheLookup): Promise<void>;
  /** Drops all entries of the query, and ends its generation. */
  invalidate(query: string): Promise<void>;
}
