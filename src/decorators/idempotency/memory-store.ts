import { LRUCache } from 'lru-cache';
import { untilAborted } from '../../async';
import { aCount, requireOptions } from '../../options';
import type { IdempotencyRecord, IdempotencyStore } from './store';

/**
 * Keeps records in this process, until it ends. Beyond `maxEntries` (default: 100,000) the oldest record is forgotten,
 * and a repeat of its command runs again.
 */
export function memoryIdempotencyStore(options: { readonly maxEntries?: number } = {}): IdempotencyStore {
  requireOptions('memoryIdempotencyStore()', options, { maxEntries: aCount });
  // Counted by size, as `max` would allocate for every entry at once.
  const records = new LRUCache<string, { record: IdempotencyRecord; expiresAt: number }>({
    maxSize: options.maxEntries ?? 100_000,
    sizeCalculation: () => 1,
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
        await untilAborted(running.get(id)!, context.signal);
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
          records.set(id, { record, expiresAt: now() + ttlMs });
          release();
        },
      };
    },
  };
}
