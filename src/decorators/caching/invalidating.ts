import { outermostOf, storedNameOf, type Context, type Layer, type Transaction } from '../../pipeline';
import { Idempotent } from '../idempotency/idempotency';
import { hasKey } from '../idempotency/keyed-call';
import { noteStaleQueries, staleQueriesKey } from '../stale-queries';
import { beyondTimeLimit } from '../time-limit';
import type { GuardedStore } from './guarded-store';
import { invalidatedBy } from './marks';

/** The layer that honours `@Invalidates`. */
export function invalidating(store: GuardedStore): Layer['wrap'] {
  /** The queries of each operation that ran in a transaction, so that a thousand nested commands cost one round trip. */
  const due = new WeakMap<Transaction, Set<readonly string[]>>();

  function invalidateAfter(transaction: Transaction, queries: readonly string[], context: Context): void {
    if (due.get(transaction)?.add(queries)) return;
    const all = new Set([queries]);
    due.set(transaction, all);
    transaction.afterEnd((outcome) => {
      due.delete(transaction);
      return outcome !== 'rolledBack' && store.invalidate([...all].flat(), context);
    });
  }

  return (next, operation) => {
    const targets = invalidatedBy(operation);
    if (targets.length === 0) return next;
    operation.explain(`invalidates ${targets.map(({ name }) => name).join(', ')}`);
    const queries = targets.map(storedNameOf);

    return async function invalidation(message, context) {
      const { transaction } = context;
      noteStaleQueries(queries, context);
      if (transaction) invalidateAfter(outermostOf(transaction), queries, context);
      try {
        return await next(message, context);
      } finally {
        // With no transaction to undo them, a failed attempt may have left writes too.
        if (!transaction) await beyondTimeLimit(context, () => store.invalidate(queries, context));
      }
    };
  };
}

/** The layer that lets `idempotency()` invalidate when it replays a command. */
export function invalidatingOnReplay(store: GuardedStore): Layer['wrap'] {
  const invalidate = store.invalidate.bind(store);
  return (next, operation) => {
    if (!operation.mark(Idempotent)) return next;
    operation.explain('invalidates on a replay too');
    const own = invalidatedBy(operation).map(storedNameOf);

    return function invalidationOnReplay(input, context) {
      if (!hasKey(context)) return next(input, context);
      const stale = { names: new Set(own), outer: context.get(staleQueriesKey), invalidate };
      return next(input, context.withValue(staleQueriesKey, stale));
    };
  };
}
