import { UnexpectedError } from '../../errors';
import { ContextKey, type Context, type Next, type Wiring } from '../../pipeline';
import { digestOf } from '../storage/canonical';
import { callerOf, storedNameOf } from '../storage/identity';
import { hidesState } from '../storage/objects';
import { readValue, writeValue } from '../storage/value-format';
import { Flights } from './flights';
import type { GuardedStore } from './guarded-store';
import type { CachedOptions } from './marks';

/** A result as text or, if it cannot be written, the original with the call that it belongs to. */
type Loaded = string | { readonly result: unknown; readonly owner: object };

/** The loads that a call is nested in. Joining one of them would wait for ever. */
const enclosingLoads = new ContextKey<readonly string[]>('cache loads');

/** Answers a query from the store, or loads and stores the result. Each caller gets a copy, on a miss as on a hit. */
export function readThrough(
  next: Next,
  operation: Wiring,
  { ttlMs, shared = false }: CachedOptions,
  store: GuardedStore,
  inProcess: boolean,
): Next {
  const query = storedNameOf(operation.messageClass!);
  const flights = new Flights<Loaded>(ttlMs);
  const reported = new Set<string>();

  function complain(part: string, cause: unknown, context: Context): void {
    if (reported.has(part)) return;
    reported.add(part);
    const problem = `${operation.name} was not cached because of its ${part}: ${(cause as Error).message}.`;
    context.report(new UnexpectedError(problem, { cause, correlationId: context.correlationId }));
  }

  function keyOf(message: unknown, context: Context): string | undefined {
    try {
      // The message's own class name stays out of the key, so that a rename or a minifier changes nothing.
      const input = hidesState(message as object) ? message : { ...(message as object) };
      return digestOf([audienceOf(context, shared), context.locale ?? null, input], 'typed');
    } catch (cause) {
      complain('call', cause, context);
      return undefined;
    }
  }

  async function load(message: unknown, context: Context, owner: object): Promise<Loaded> {
    const result = await next(message, context);
    try {
      return writeValue(result, inProcess);
    } catch (cause) {
      complain('result', cause, context);
      return { result, owner };
    }
  }

  async function answer(message: unknown, context: Context, key: string): Promise<unknown> {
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
    const key = context.transaction === undefined ? keyOf(message, context) : undefined;
    return key === undefined ? next(message, context) : answer(message, context, key);
  };
}

function audienceOf({ principal }: Context, shared: boolean | 'tenant'): unknown[] {
  if (shared === true) return [];
  if (shared === 'tenant') return [principal?.tenant ?? null];
  const caller = callerOf(principal);
  if (!caller) throw new TypeError('the principal has no id');
  return caller;
}
