import type { Context } from '../../pipeline';
import type { CacheLookup, CacheSlot, CacheStore } from './store';

const REDELIVERY_MS = 1000;

/** A store whose failures fail no call, and cost no invalidation while this process lives. */
export class GuardedStore {
  /** Queries whose invalidation has not reached the store, each with a token for its latest failure. */
  private readonly undelivered = new Map<string, object>();
  private timer: NodeJS.Timeout | undefined;
  private readonly failing = new Set<keyof CacheStore>();

  constructor(private readonly store: CacheStore) {}

  /** Gives undefined if the store cannot be asked, or cannot be trusted. */
  async read(slot: CacheSlot, now: number, context: Context): Promise<CacheLookup | undefined> {
    if (this.undelivered.has(slot.query)) return undefined;
    return this.attempt('read', () => this.store.read(slot, now), context);
  }

  write(slot: CacheSlot, value: string, miss: CacheLookup, context: Context): Promise<void> {
    return this.attempt('write', () => this.store.write(slot, value, miss), context);
  }

  invalidate(queries: readonly string[], context: Context): Promise<unknown> {
    return Promise.all(queries.map((query) => this.invalidateOne(query, context)));
  }

  private invalidateOne(query: string, context: Context): Promise<void> {
    const invalidate = async (): Promise<void> => {
      try {
        await this.store.invalidate(query);
      } catch (error) {
        this.undelivered.set(query, {});
        this.redeliverLater();
        throw error;
      }
    };
    return this.attempt('invalidate', invalidate, context);
  }

  /** An outage is reported when it begins, not once for every call. */
  private async attempt<T>(method: keyof CacheStore, ask: () => Promise<T>, context: Context): Promise<T | undefined> {
    try {
      const answer = await ask();
      this.failing.delete(method);
      return answer;
    } catch (error) {
      if (!this.failing.has(method)) context.report(error);
      this.failing.add(method);
      return undefined;
    }
  }

  private async deliver(query: string): Promise<void> {
    const failure = this.undelivered.get(query);
    try {
      await this.store.invalidate(query);
      if (this.undelivered.get(query) === failure) this.undelivered.delete(query);
    } catch {
      // It stays undelivered, and the outage has been reported.
    }
  }

  private redeliverLater(): void {
    this.timer ??= setTimeout(async () => {
      await Promise.all([...this.undelivered.keys()].map((query) => this.deliver(query)));
      this.timer = undefined;
      if (this.undelivered.size > 0) this.redeliverLater();
    }, REDELIVERY_MS).unref();
  }
}
