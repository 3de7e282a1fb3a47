import { AsyncLocalStorage } from 'node:async_hooks';
import { settle } from '../../async';
import type { Dispatcher } from '../../bus';
import type { Context, Host, Next, Sender } from '../../pipeline';

/**
 * A singleton keeps its dependencies across calls, and a service's method takes no context, so nothing else can tell
 * what they hold which call it works for. Node slows every await only once this has been run, and once for each instance.
 */
const storage = new AsyncLocalStorage<{ context: Context | undefined }>();

/** Lets the services that are used within the chain find its context, until it ends. */
export function withAmbientContext(chain: Next): Next {
  return function ambient(message, context) {
    const current: { context: Context | undefined } = { context };
    // A timer that the call starts must not go on as its caller, in a transaction that has ended.
    return settle(
      () => storage.run(current, chain, message, context),
      (result) => {
        current.context = undefined;
        return result;
      },
      (error) => {
        current.context = undefined;
        throw error;
      },
    );
  };
}

/** The call that an injected object works for: the one that it was built in, or one that is under way within that. */
export function contextFor(builtIn: Context | undefined, host: Host): Context | undefined {
  const current = storage.getStore()?.context;
  if (current === undefined || current.call.host !== host) return builtIn;
  const isWithin = builtIn === undefined || current.call.lineage().indexOf(builtIn.call) > 0;
  return isWithin ? current : builtIn;
}

/** In a service, what is sent belongs to the call of the method, which begins after the `Sender` is injected. */
export function ambientSender(builtIn: Context | undefined, dispatcher: Dispatcher): Sender {
  const current = (): Sender => dispatcher.senderFor(contextFor(builtIn, dispatcher));
  return {
    send: (...args: Parameters<Sender['send']>) => current().send(...args),
    trySend: (...args: Parameters<Sender['trySend']>) => current().trySend(...args),
    publish: (event, options) => current().publish(event, options),
  } as Sender;
}
