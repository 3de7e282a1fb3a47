import { AsyncLocalStorage } from 'node:async_hooks';
import { settle } from '../../async';
import type { Context, Next, SendOptions } from '../../pipeline';
import { asRefusal } from './http-exceptions';

/** Someone outside any call, such as a request, on whose behalf code sends. */
export interface Caller {
  /** Fills in what the options leave open. */
  complete(options: SendOptions | undefined): SendOptions | Promise<SendOptions>;
  /** The same caller for work that may outlast it, which has neither its signal nor its idempotency key. */
  lasting(): Caller;
}

/** What the running code works for. It is emptied when that ends, so that a timer cannot go on as the caller. */
export interface Origin {
  readonly context?: Context | undefined;
  readonly caller?: Caller | undefined;
}

export const NOBODY: Origin = {};

/** Nest's providers are singletons, so nothing else can tell them which request or call they work for. */
export class Ambient extends AsyncLocalStorage<Origin> {
  get origin(): Origin {
    return this.getStore() ?? NOBODY;
  }

  /** Lets the providers that a step runs find its context, and takes what they throw for what it means. */
  around(step: Next): Next {
    return (message, context) => {
      const origin: { context: Context | undefined } = { context };
      const succeeded = (result: unknown): unknown => {
        origin.context = undefined;
        return result;
      };
      const failed = (error: unknown): never => {
        origin.context = undefined;
        throw asRefusal(error);
      };
      return settle(() => this.run(origin, step, message, context), succeeded, failed);
    };
  }
}
