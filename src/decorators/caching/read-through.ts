import { UnexpectedError } from '../../errors';
import { ContextKey, storedNameOf, type Context, type Next, type Wiring } from '../../pipeline';
import { digestOfText, readValue, writeExactValue, writeValue } from '../../values';
import type { GuardedStore } from './guarded-store';
import { keyTextOf } from './keys';
import type { CachedOptions } from './marks';
import type { SyncReader } from './memory-store';
import { SharedLoads } from './shared-loads';
import type { CacheSlot } from './store';

/** A result as text or, if it cannot be shared, the original with the call that it belongs to. */
type Loaded = string | { readonly result: unknown; readonly owner: object };

/** In memory a key needs a digest only to keep it short, and a digest takes longer than all the rest of a hit. */
const LONGEST_PLAIN_KEY = 256;

/** The loads that a call is nested in. Joining one of them would wait for ever. */
const enclosingLoads = new ContextKey<readonly string[]>('cache loads');

/** How one query's entries are kept. */
interface CacheSettings extends CachedOptions {
  readonly store: GuardedStore;
  readonly inProcess: boolean;
  readonly readNow: SyncReader | undefined;
  /** Part of each key. Buses share entries only if they agree in it. */
  readonly realm: string;
}

/** Answers a query from the store, or loads and stores the result. Each caller gets a copy, on a miss as on a hit. */
export function readThrough(next: Next, operation: Wiring, settings: CacheSettings): Next {
  const { ttlMs, shared = false, store, inProcess, readNow, realm } = settings;
  const query = storedNameOf(operation.messageClass!);
  const loads = new SharedLoads<Loaded>(ttlMs);
  const reported = new Set<string>();

  function reportOnce(part: string, cause: unknown, context: Context): void {
    if (reported.has(part)) return;
    reported.add(part);
    const problem = `${operation.name} was not cached because of its ${part}: ${(cause as Error).message}.`;
    context.report(new UnexpectedError(problem, { cause, correlationId: context.correlationId }));
  }

  function keyOf(message: object, context: Context): string | undefined {
    try {
      const text = keyTextOf(message, context, realm, shared);
      return readNow && text.length <= LONGEST_PLAIN_KEY ? text : digestOfText(text);
    } catch (cause) {
      reportOnce('call', cause, context);
      return undefined;
    }
  }

  async function load(message: object, context: Context, owner: CacheSlot): Promise<Loaded> {
    // A caller that reuses its instance, as for the next page, may have changed it while the store was asked.
    const hasChanged = keyOf(message, context) !== owner.key;
    const result = await next(message, context);
    if (hasChanged) return { result, owner };
    try {
      return inProcess ? writeExactValue(result) : writeValue(result, false);
    } catch (cause) {
      reportOnce('result', cause, context);
      return { result, owner };
    }
  }

  async function answer(message: object, context: Context, key: string): Promise<unknown> {
    const slot = { query, key, ttlMs };
    const lookup = await store.read(slot, operation.clock.now(), context);
    if (lookup?.value !== undefined) {
      try {
        return readValue(lookup.value);
      } catch (cause) {
        reportOnce('stored entry', cause, context);
      }
    }

    // With the generation in its id, no call that follows an invalidation joins a load that began before it.
    const id = `${key} ${lookup?.generation}`;
    const enclosing = context.get(enclosingLoads) ?? [];
    const loaded =
      !lookup || enclosing.includes(query + key)
        ? await load(message, context, slot)
        : await loads.join(id, lookup.time, context, async (signal) => {
            const own = context.withLazySignal(signal, enclosingLoads, [...enclosing, query + key]);
            const fresh = await load(message, own, slot);
            // A handler that is aborted may give a partial result.
            if (typeof fresh === 'string' && !own.aborted) await store.write(slot, fresh, lookup, context);
            return fresh;
          });
    if (typeof loaded === 'string') return readValue(loaded);
    return loaded.owner === slot ? loaded.result : next(message, context);
  }

  return function caching(message, context) {
    // A transaction has to see its own writes, and nobody else may.
    const key = context.transaction === undefined ? keyOf(message as object, context) : undefined;
    if (key === undefined) return next(message, context);
    const copyHit = readNow?.(query, key, operation.clock.now());
    return copyHit ? copyHit() : answer(message as object, context, key);
  };
}
