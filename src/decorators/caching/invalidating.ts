import { outermostOf, storedNameOf, type Context, type Layer, type Transaction } from '../../pipeline';
import { beyondTimeLimit } from '../time-limit';
import type { GuardedStore } from './guarded-store';
import { invalidatedBy } from './marks';

/** The layer that honours `@Invalidates`. */
export function invalidating(store: GuardedStore): Layer['wrap'] {
  /** The queries of each operation that ran in a transaction, so that a thousand nested commands cost one round trip. */
  const due = new WeakMap<Transaction, Set<readonly string[]>>();

  const invalidate = (queries: readonly string[], context: Context): Promise<unknown> =>
    Promise.all(queries.map((query) => store.invalidate(query, context)));

  function invalidateAfter(transaction: Transaction, queries: readonly string[], context: Context): void {
    if (due.get(transaction)?.add(queries)) return;
    const all = new Set([queries]);
    due.set(transaction, all);
    transaction.afterEnd((outcome) => {
      due.delete(transaction);
      return outcome !== 'rolledBack' && invalidate([...all].flat(), context);
    });
  }

  return (next, operation) => {
    // Verification tells of anything that is no class.
    const targets = invalidatedBy(operation).filter((Target) => typeof Target === 'function');
    if (targets.length === 0) return next;
    operation.explain(`invalidates ${targets.map(({ name }) => name).join(', ')}`);
    const queries = targets.map(storedNameOf);

    return async function invalidation(message, context) {
      const { transaction } = context;
      if (transaction) invalidateAfter(outermostOf(transaction), queries, context);
      try {
        return await next(message, context);
      } finally {
        // With no transaction to undo them, a failed attempt may have left writes too.
        if (!transaction) await beyondTimeLimit(context, () => invalidate(queries, context));
      }
    };
  };
}
