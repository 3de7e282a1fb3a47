export { caching, type CachingOptions } from './caching/caching';
export { Cached, Invalidates, type CachedOptions } from './caching/marks';
export { memoryCacheStore, type MemoryCacheOptions } from './caching/memory-store';
export type { CacheLookup, CacheSlot, CacheStore } from './caching/store';
export { Idempotent, idempotency, type IdempotencyOptions } from './idempotency/idempotency';
export { memoryIdempotencyStore } from './idempotency/memory-store';
export type { IdempotencyCall, IdempotencyClaim, IdempotencyRecord, IdempotencyStore } from './idempotency/store';
export type { TransactionRunner } from './transaction/runner';
export { transaction } from './transaction/transaction';
