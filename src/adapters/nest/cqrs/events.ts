import { AsyncResource } from 'node:async_hooks';
import { ContextKey, type Context, type Next } from '../../../pipeline';
import type { Ambient, Caller } from '../ambient';

type Publish = (...args: unknown[]) => unknown;

export interface EventBus {
  publish: Publish;
  publishAll: Publish;
}

/** The state of every `AsyncLocalStorage` when the outermost call began: with the app's own values, and no transaction. */
const outsideKey = new ContextKey<AsyncResource>('outside the call');

export function notingOutside(chain: Next): Next {
  return function outsideNoted(message, context) {
    return chain(message, context.call.parent ? context : context.withValue(outsideKey, new AsyncResource('call')));
  };
}

/**
 * Nobody waits for the event handlers and sagas of @nestjs/cqrs, so they must not be part of the publisher's call or
 * transaction, which would end under them. They keep its caller.
 */
export function detachEvents(bus: EventBus, ambient: Ambient): void {
  for (const method of ['publish', 'publishAll'] as const) {
    const original = bus[method];
    bus[method] = (...args) => {
      const { context, caller } = ambient.origin;
      const origin = { caller: context ? callerOf(context) : caller?.lasting() };
      const publish = (): unknown => ambient.run(origin, () => original.apply(bus, args));
      const outside = context?.get(outsideKey);
      return outside ? outside.runInAsyncScope(publish) : publish();
    };
  }
}

function callerOf({ principal, correlationId, locale }: Context): Caller {
  const caller: Caller = {
    complete: (options) => ({
      ...options,
      principal: options?.principal ?? principal,
      correlationId: options?.correlationId ?? correlationId,
      locale: options?.locale ?? locale,
    }),
    lasting: () => caller,
  };
  return caller;
}
