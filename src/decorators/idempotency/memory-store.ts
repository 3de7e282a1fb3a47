import { untilAborted } from '../../async';
import { aCount, requireOptions } from '../../options';
import { lruCache } from '../libraries';
import type { IdempotencyRecord, IdempotencyStore } from './store';

/** Options of `memoryIdempotencyStore()`. Beyond either bound the oldest record is forgotten, and its repeat runs again. */
interface MemoryIdempotencyOptions {
  /** Default: 100,000. */
  readonly maxEntries?: number;
  /** The size of all results as text. A larger result is not kept, and its repeats are conflicts. Default: 64 MiB. */
  readonly maxBytes?: number;
}

const bytesOf = ({ result }: IdempotencyRecord): number => Buffer.byteLength(result ?? '') || 1;

/** Keeps records in this process, until it ends. */
export function memoryIdempotencyStore(options: MemoryIdempotencyOptions = {}): IdempotencyStore {
  requireOptions('memoryIdempotencyStore()', options, { maxEntries: aCount, maxBytes: aCount });
  const { maxEntries = 100_000, maxBytes = 64 * 2 ** 20 } = options;
  const { LRUCache } = lruCache();
  // Entries are counted here, as `max` would allocate for all of them at once.
  const records = new LRUCache<string, { record: IdempotencyRecord; expiresAt: number }>({
    maxSize: maxBytes,
    sizeCalculation: ({ record }) => bytesOf(record),
  });
  const running = new Map<string, Promise<void>>();

  function recordOf(id: string, now: number): IdempotencyRecord | undefined {
    const entry = records.peek(id);
    return entry && now < entry.expiresAt ? entry.record : undefined;
  }

  function dropExpired(now: number): void {
    const oldest = (): { expiresAt: number } | undefined => records.rvalues().next().value ?? undefined;
    while ((oldest()?.expiresAt ?? Infinity) <= now) records.pop();
  }

  return {
    inProcess: true,
    find: async (id, { now }) => recordOf(id, now()),
    async claim(id, { context, now }, mayWait) {
      while (running.has(id)) {
        if (!mayWait) return 'busy';
        await untilAborted(running.get(id)!, context.givenSignal);
      }
      const found = recordOf(id, now());
      if (found) return found;

      let wake: () => void;
      running.set(id, new Promise((resolve) => (wake = resolve)));
      const release = (): void => {
        running.delete(id);
        wake();
      };
      return {
        release,
        complete(record, ttlMs) {
          dropExpired(now());
          const kept = bytesOf(record) > maxBytes ? { ...record, result: null } : record;
          records.set(id, { record: kept, expiresAt: now() + ttlMs });
          if (records.size > maxEntries) records.pop();
          release();
        },
      };
    },
  };
}
