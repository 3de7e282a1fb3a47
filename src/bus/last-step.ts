import type { Injection } from '../injection';
import type { Handler, Next, Operation } from '../pipeline';

/** The innermost step of a chain. */
export interface LastStep {
  readonly run: Next;
  readonly needsScope: boolean;
  /** What `explain` says of it. */
  readonly description: string;
  /** Takes raw input to what the `policy` stage sees, for an operation that has no message class to bind to. */
  readonly bind?: (next: Next) => Next;
}

/** Gets the handler for the call, and gives it the message. */
export function handlerStep({ resolve, lifetime, needsScope }: Injection, { handlerClass }: Operation): LastStep {
  return {
    needsScope,
    description: `${handlerClass.name} (${lifetime})`,
    run: function handler(message, context) {
      if (context.aborted) throw context.signal.reason;
      const instance = (context.call.handler = resolve(context) as Handler);
      return instance.handle(message as never, context);
    },
  };
}
