import { ContextKey, type Context } from '../pipeline';

/**
 * The cached queries that one call under an idempotency key makes stale, by itself or by what it sends. `caching()`
 * gathers them, and `idempotency()` keeps them with the record, so that a replay can invalidate them too.
 */
export interface StaleQueries {
  /** Their stored names. */
  readonly names: Set<string>;
  /** Those of the nearest keyed call that this one is nested in. */
  readonly outer: StaleQueries | undefined;
  invalidate(names: readonly string[], context: Context): Promise<unknown>;
}

export const staleQueriesKey = new ContextKey<StaleQueries>('stale queries');

export function noteStaleQueries(names: readonly string[], context: Context): void {
  for (let stale = context.get(staleQueriesKey); stale; stale = stale.outer) {
    for (const name of names) stale.names.add(name);
  }
}
