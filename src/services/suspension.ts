import { ConfigurationError } from '../errors';
import type { Next } from '../pipeline';
import { isAsyncFunction } from '../reflection';
import type { Body } from './declarations';
import type { Method } from './method';
import type { MethodCall } from './method-call';

/** What excuses a checked method from checking. Both last for one synchronous stretch, so no other request sees them. */
export const exemptions = {
  isSuspended: false,
  /** The call that a bus is making, and whose contract it has seen to. */
  cleared: undefined as { readonly call: MethodCall; readonly method: Method } | undefined,
};

const MUST_BE_SYNC =
  'suspendContracts takes a sync function: across an await it would suspend the contracts of other requests. ' +
  'Load the data first, and then fill the object in the scope.';

/**
 * Suspends the contracts and invariants of `@Checked` classes while `work` runs, as to load an object step by step.
 * `work` must be synchronous. What goes through a bus is checked all the same.
 */
export function suspendContracts<T>(work: () => T extends PromiseLike<unknown> ? never : T): T {
  if (isAsyncFunction(work)) throw new ConfigurationError(MUST_BE_SYNC);
  const result = withSuspension(true, work);
  if (result instanceof Promise) {
    result.catch(() => {});
    throw new ConfigurationError(MUST_BE_SYNC);
  }
  return result;
}

export function withSuspension<T>(isSuspended: boolean, work: () => T): T {
  const before = exemptions.isSuspended;
  exemptions.isSuspended = isSuspended;
  try {
    return work();
  } finally {
    exemptions.isSuspended = before;
  }
}

/** Calls a method so that its `@Checked` wrapper stands aside, even from within another library's wrapper. */
export function callCleared(call: MethodCall, method: Method): unknown {
  const { cleared, isSuspended } = exemptions;
  exemptions.cleared = { call, method };
  exemptions.isSuspended = false;
  try {
    return (Reflect.get(call.instance, call.method) as Body).apply(call.instance, call.args as unknown[]);
  } finally {
    exemptions.cleared = cleared;
    exemptions.isSuspended = isSuspended;
  }
}

/** Whether this is the very call that was cleared. It is so only once, so that a recursive call is checked. */
export function takeClearance(holder: object, key: string | symbol, self: unknown, args: readonly unknown[]): boolean {
  const { call, method } = exemptions.cleared!;
  if (call.instance !== self || call.method !== key || call.args.length !== args.length) return false;
  if (!args.every((argument, position) => Object.is(argument, call.args[position]))) return false;
  // The instance may be of a subclass, whose contract the bus does not know.
  if (!method.levels.some((level) => level.holder === holder)) return false;
  exemptions.cleared = undefined;
  return true;
}

/** A message that is sent while contracts are suspended is another request, whose handler has them in force. */
export function unsuspended(run: Next): Next {
  return function handler(message, context) {
    return exemptions.isSuspended ? withSuspension(false, () => run(message, context)) : run(message, context);
  };
}
