import { classOfTarget, isClassOrName, type Bus } from '../../bus';
import { ConfigurationError, UnknownOperationError, type Outcome } from '../../errors';
import { kindOf } from '../../messages';
import type { SendOptions, Sender } from '../../pipeline';
import type { Class } from '../../reflection';
import { plainCopyOf } from '../../values';
import type { Ambient } from './ambient';
import { asThrown } from './http-exceptions';

type Method = (target: unknown, input: unknown, options?: SendOptions) => Promise<unknown>;

/** The one `Sender` of an app. It sends within the call that is under way, or else as the request's caller. */
export function ambientSender(ambient: Ambient, busOf: () => Bus): Sender {
  function call(method: keyof Sender, target: unknown, input: unknown, options?: SendOptions): Promise<unknown> {
    try {
      const { context, caller } = ambient.origin;
      const run = (context ?? busOf())[method] as Method;
      if (context || !caller) return run(target, input, options);
      const hasInput = isClassOrName(target);
      const complete = caller.complete(hasInput ? options : (input as SendOptions | undefined));
      if (!(complete instanceof Promise)) return hasInput ? run(target, input, complete) : run(target, complete);
      const copy = hasInput && plainCopyOf(input);
      return complete.then((awaited) => (hasInput ? run(target, copy, awaited) : run(target, awaited)));
    } catch (error) {
      return Promise.reject(error);
    }
  }

  /** A class that the app sends is its own choice, so a missing handler is a fault, and no client's 404. */
  function blamed(error: unknown, target: unknown): unknown {
    if (!(error instanceof UnknownOperationError) || typeof target === 'string') return error;
    const Message = classOfTarget(target) as Class;
    if (busOf().operations.some(({ messageClass, kind }) => messageClass === Message && kind !== 'event')) return error;
    const lacksHandler = kindOf(Message) === 'command' || kindOf(Message) === 'query';
    return new ConfigurationError(lacksHandler ? noHandlerOf(Message) : error.message);
  }

  return {
    send: (target: unknown, input?: unknown, options?: SendOptions) =>
      call('send', target, input, options).catch((error) => {
        throw asThrown(blamed(error, target));
      }),
    async trySend(target: unknown, input?: unknown, options?: SendOptions) {
      const outcome = (await call('trySend', target, input, options)) as Outcome<unknown>;
      return outcome.ok ? outcome : { ok: false, error: blamed(outcome.error, target) };
    },
    publish: (event, options) => call('publish', event, options),
  } as Sender;
}

export function noHandlerOf(Message: Class): string {
  return `${Message.name} has no handler. Add one to the "providers" of a module that is loaded at bootstrap.`;
}
