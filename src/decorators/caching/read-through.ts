import { UnexpectedError } from '../../errors';
import { ContextKey, callerOf, storedNameOf, type Context, type Next, type Wiring } from '../../pipeline';
import { digestOf, hasUnlistedFields, hidesState, readValue, writeValue } from '../../values';
import { Flights } from './flights';
import type { GuardedStore } from './guarded-store';
import type { CachedOptions } from './marks';
import type { CacheSlot } from './store';

/** A result as text or, if it cannot be shared, the original with the call that it belongs to. */
type Loaded = string | { readonly result: unknown; readonly owner: object };

/** The loads that a call is nested in. Joining one of them would wait for ever. */
const enclosingLoads = new ContextKey<readonly string[]>('cache loads');

/** How one query's entries are kept. */
interface Keeping extends CachedOptions {
  readonly store: GuardedStore;
  readonly inProcess: boolean;
  /** Part of each key. Buses share entries only if they agree in it. */
  readonly realm: string;
}

/** Answers a query from the store, or loads and stores the result. Each caller gets a copy, on a miss as on a hit. */
export function readThrough(next: Next, operation: Wiring, keeping: Keeping): Next {
  const { ttlMs, shared = false, store, inProcess, realm } = keeping;
  const query = storedNameOf(operation.messageClass!);
  const flights = new Flights<Loaded>(ttlMs);
  const reported = new Set<string>();

  function complain(part: string, cause: unknown, context: Context): void {
    if (reported.has(part)) return;
    reported.add(part);
    const problem = `${operation.name} was not cached because of its ${part}: ${(cause as Error).message}.`;
    context.report(new UnexpectedError(problem, { cause, correlationId: context.correlationId }));
  }

  function keyOf(message: object, context: Context): string | undefined {
    try {
      // The message's own class name stays out of the key, so that a rename or a minifier changes nothing.
      const input = hidesState(message) || hasUnlistedFields(message) ? message : { ...message };
      return digestOf([realm, audienceOf(context, shared), context.locale ?? null, input], 'typed');
    } catch (cause) {
      complain('call', cause, context);
      return undefined;
    }
  }

  async function load(message: object, context: Context, owner: CacheSlot): Promise<Loaded> {
    // A caller that reuses its instance, as for the next page, may have changed it while the store was asked.
    const hasChanged = keyOf(message, context) !== owner.key;
    const result = await next(message, context);
    if (hasChanged) return { result, owner };
    try {
      return writeValue(result, inProcess);
    } catch (cause) {
      complain('result', cause, context);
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
        complain('stored entry', cause, context);
      }
    }

    // With the generation in its id, no call that follows an invalidation joins a load that began before it.
    const id = `${key} ${lookup?.generation}`;
    const enclosing = context.get(enclosingLoads) ?? [];
    const loaded =
      !lookup || enclosing.includes(query + key)
        ? await load(message, context, slot)
        : await flights.join(id, lookup.time, context.signal, async (signal) => {
            const own = context.with({ signal }).withValue(enclosingLoads, [...enclosing, query + key]);
            const fresh = await load(message, own, slot);
            // A handler that is aborted may give a partial result.
            if (typeof fresh === 'string' && !signal.aborted) await store.write(slot, fresh, lookup, context);
            return fresh;
          });
    if (typeof loaded === 'string') return readValue(loaded);
    return loaded.owner === slot ? loaded.result : next(message, context);
  }

  return function caching(message, context) {
    // A transaction has to see its own writes, and nobody else may.
    const key = context.transaction === undefined ? keyOf(message as object, context) : undefined;
    return key === undefined ? next(message, context) : answer(message as object, context, key);
  };
}

function audienceOf({ principal }: Context, shared: boolean | 'tenant'): unknown[] {
  if (shared === true) return [];
  // Callers who lack a tenant, by design or by a slip, have none in common.
  if (shared === 'tenant' && (principal?.tenant ?? '') !== '') return [principal!.tenant];
  const caller = callerOf(principal);
  if (!caller) throw new TypeError('the principal has no id');
  return caller;
}
