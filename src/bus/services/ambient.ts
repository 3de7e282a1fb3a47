import { AsyncLocalStorage } from 'node:async_hooks';
import { settle } from '../../async';
import type { Context, Host, Next } from '../../pipeline';

/**
 * A singleton keeps its dependencies across calls, and a service's method takes no context, so nothing else can tell
 * what they hold which call it works for. Node slows every await only once this has been run, and once for each instance.
 */
const storage = new AsyncLocalStorage<{ context: Context | undefined }>();

/** Lets the services that are used within the chain find its context, until it ends. */
export function withAmbientContext(chain: Next): Next {
  return function ambient(message, context) {
    const call: { context: Context | undefined } = { context };
    // A timer that the call starts must not go on as its caller, in a transaction that has ended.
    return settle(
      () => storage.run(call, chain, message, context),
      (result) => {
        call.context = undefined;
        return result;
      },
      (error) => {
        call.context = undefined;
        throw error;
      },
    );
  };
}

/** The call that an injected object works for: the one that it was built in, or one that is under way within that. */
export function contextFor(builtIn: Context | undefined, host: Host): Context | undefined {
  const current = storage.getStore()?.context;
  if (current === undefined || current.dispatch.host !== host) return builtIn;
  const isWithin = builtIn === undefined || current.dispatch.lineage().indexOf(builtIn.dispatch) > 0;
  return isWithin ? current : builtIn;
}
