import { aStoreWith, optionProblems } from '../../options';
import type { HandlerDecorator } from '../../pipeline';
import { GuardedStore } from './guarded-store';
import { invalidating, invalidatingOnReplay } from './invalidating';
import { Cached, Invalidates, cachedProblems, invalidatesProblems } from './marks';
import { memoryCacheStore, syncReaders } from './memory-store';
import { readThrough } from './read-through';
import type { CacheStore } from './store';

/** Options of `caching()`. */
export interface CachingOptions {
  /** Default: a `memoryCacheStore()` in which each bus has entries of its own. */
  readonly store?: CacheStore;
}

let privateRealms = 0;

/**
 * Serves `@Cached` queries from a store, after validation and authorization, and honours `@Invalidates`.
 * Concurrent misses load once. A store that fails is reported to `onError`, and fails no call.
 */
export function caching(options: CachingOptions = {}): HandlerDecorator {
  const store = options?.store ?? memoryCacheStore();
  const guarded = new GuardedStore(store);
  return {
    name: 'caching',
    stage: 'cache',
    enforces: [Cached, Invalidates],
    verify: (operations) => [
      ...optionProblems('caching()', options, { store: aStoreWith('read', 'write', 'invalidate') }),
      ...operations.flatMap((operation) => [
        ...cachedProblems(operation, store),
        ...invalidatesProblems(operation, operations, store),
      ]),
    ],
    requiredBy: (operation) =>
      operation.mark(Invalidates)
        ? 'Its @Invalidates would do nothing: let caching() cover it, or remove the mark.'
        : undefined,
    layers: [
      { stage: 'replay', outside: ['idempotency'], wrap: invalidatingOnReplay(guarded) },
      // Inside the attempt, because one that has timed out may yet commit.
      {
        stage: 'transaction',
        inside: ['transaction'],
        outside: ['idempotency'],
        wrap: invalidating(guarded),
      },
    ],
    wrap(next, operation) {
      const settings = operation.kind === 'query' ? operation.mark(Cached) : undefined;
      if (!settings) {
        if (!operation.mark(Invalidates)) operation.explain('no @Cached or @Invalidates');
        return next;
      }
      const audience = settings.shared === true ? 'shared' : `per ${settings.shared || 'caller'}`;
      operation.explain(`ttlMs ${settings.ttlMs}, ${audience}`);
      // With no authorization, a result may hold what nested queries would have refused its caller.
      const trust = operation.hasDecorator('authorization') ? 'authorized' : 'open';
      // One list of decorators may serve buses on different data, so only a store that is given shares its entries.
      const realm = options?.store ? trust : String(++privateRealms);
      return readThrough(next, operation, {
        ...settings,
        store: guarded,
        inProcess: store.inProcess === true,
        readNow: syncReaders.get(store),
        realm,
      });
    },
  };
}
