import type { Context, HandlerDecorator, Next, Wiring } from '../../pipeline';
import { optionProblems } from '../../pipeline/option-checks';
import { storedNameOf } from '../storage/identity';
import { aStoreWith } from '../storage/store-checks';
import { GuardedStore } from './guarded-store';
import { Cached, Invalidates, cachedProblems, invalidatedBy, invalidatesProblems } from './marks';
import { memoryCacheStore } from './memory-store';
import { readThrough } from './read-through';
import type { CacheStore } from './store';

/** Options of `caching()`. */
export interface CachingOptions {
  /** Default: `memoryCacheStore()`, which serves one process. */
  readonly store?: CacheStore;
}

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
    // Inside the attempt, because one that has timed out may yet commit.
    layers: [
      {
        stage: 'transaction',
        inside: ['transaction'],
        outside: ['idempotency'],
        wrap: (next, operation) => invalidating(next, operation, guarded),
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
      return readThrough(next, operation, settings, guarded, store.inProcess === true);
    },
  };
}

function invalidating(next: Next, operation: Wiring, store: GuardedStore): Next {
  // Verification tells of anything that is no class.
  const targets = invalidatedBy(operation).filter((Target) => typeof Target === 'function');
  if (targets.length === 0) return next;
  operation.explain(`invalidates ${targets.map(({ name }) => name).join(', ')}`);
  const queries = targets.map(storedNameOf);
  const invalidate = (context: Context): Promise<unknown> =>
    Promise.all(queries.map((query) => store.invalidate(query, context)));

  return async function invalidation(message, context) {
    const { transaction } = context;
    transaction?.afterEnd((outcome) => outcome !== 'rolledBack' && invalidate(context));
    try {
      return await next(message, context);
    } finally {
      // With no transaction to undo them, a failed attempt may have left writes too.
      if (!transaction) await invalidate(context);
    }
  };
}
