import { ConfigurationError, type Outcome } from '../errors';
import type { Input } from '../input';
import type { CommandOrQuery, DomainEvent, ResultOf } from '../messages';
import type { Class } from '../reflection';
import type { Edge } from './edge';

/** Who is calling. Add your own fields with `declare module 'cqs-pipeline' { interface Principal { … } }`. */
export interface Principal {
  readonly id: string;
  readonly tenant?: string | undefined;
  readonly permissions?: readonly string[] | undefined;
}

/** What goes with one call. None of it can switch a decorator off. */
export interface SendOptions {
  readonly principal?: Principal | undefined;
  /** Once it has aborted, no handler starts and the call rejects with its reason. */
  readonly signal?: AbortSignal | undefined;
  /** Default: a random UUID, made when it is first read. */
  readonly correlationId?: string | undefined;
  /** The language of the messages in issues. */
  readonly locale?: string | undefined;
  /** Names one execution of an `@Idempotent()` command, so that a repeat gets the first result. */
  readonly idempotencyKey?: string | undefined;
  /** Converts text to the declared types, for query strings and forms: in all keys, or in those listed. */
  readonly coerce?: boolean | readonly string[] | undefined;
  /** The IANA name of the zone in which a coerced local time is read, such as `Europe/Berlin`. */
  readonly timeZone?: string | undefined;
  /** @internal It has no effect on a nested call. */
  readonly edge?: Edge | undefined;
}

/** The input, which may be left out when nothing in it is required, and the options. */
export type SendArguments<M> =
  Record<never, never> extends Input<M>
    ? [input?: Input<M>, options?: SendOptions]
    : [input: Input<M>, options?: SendOptions];

/** The type of `send`. */
export interface Send {
  /** Builds the message from plain input. Gives the handler's result, or rejects. */
  <M extends CommandOrQuery>(Message: Class<M>, ...rest: SendArguments<NoInfer<M>>): Promise<ResultOf<M>>;
}

// A later declaration is tried first. TypeScript 7 explains only the overload that it tried last, which must be the one
// with the input, while `Parameters<Send>` must go on reading this one, the last that is declared.
export interface Send {
  /** Sends an instance as it is. Gives the handler's result, or rejects. */
  <M extends CommandOrQuery>(message: M, options?: SendOptions): Promise<ResultOf<M>>;
}

/**
 * Sends messages: the bus and the context are both one. Injected, it is bound to the attempt, as the context is.
 * No call throws synchronously.
 */
export class Sender {
  /** The class is a token. It is not abstract because `@inject(Sender)` would then not compile. */
  constructor() {
    throw new ConfigurationError(
      'Only a bus can supply a Sender. Send to the handler, in place of resolving it yourself.',
    );
  }

  /** Gives the handler's result, or rejects. */
  declare readonly send: Send;

  /** Takes untyped input, and gives any `PipelineError` as a value. Anything else, such as an abort, rejects. */
  declare readonly trySend: {
    <M extends CommandOrQuery>(
      Message: Class<M>,
      input?: unknown,
      options?: SendOptions,
    ): Promise<Outcome<ResultOf<M>>>;
    <M extends CommandOrQuery>(message: M, options?: SendOptions): Promise<Outcome<ResultOf<M>>>;
    (MessageOrName: Class<CommandOrQuery> | string, input?: unknown, options?: SendOptions): Promise<Outcome<unknown>>;
  };

  /**
   * Runs the event's handlers, one after another; their failures go to `onError`, not to the publisher.
   * Inside a handler it only queues the event, until the outermost command has succeeded.
   */
  declare readonly publish: (event: DomainEvent, options?: SendOptions) => Promise<void>;
}
