import type { InjectionToken } from 'tsyringe';
import type { Context } from './context';
import type { Mark } from './marks';
import type { Operation, Wiring } from './operation';
import type { Relay } from './relay';

export const STAGES = [
  'observe',
  'errors',
  'access',
  'replay',
  'input',
  'policy',
  'app',
  'cache',
  'resilience',
  'transaction',
  'rules',
] as const;

/** A place in the chain, from `observe` (outermost) to `rules`. The message is valid from `policy` on. */
export type Stage = (typeof STAGES)[number];

/** The rest of the chain. It may return or throw synchronously, and each call runs every inner layer again. */
export type Next = (message: unknown, context: Context) => unknown;

/** One link of a chain. */
export interface Layer {
  /** Default: `app`. */
  readonly stage?: Stage;
  /** Decorators that must be further out than this layer. Names that are not registered are ignored. */
  readonly inside?: readonly string[];
  /** Decorators that must be further in than this layer. */
  readonly outside?: readonly string[];
  /**
   * Runs once per operation, at start-up. Return `next` to stay out of that chain.
   * The problems of a `ConfigurationError` that it throws join the bus's list.
   */
  wrap(next: Next, operation: Wiring): Next;
}

/** A dependency that comes from the call, not from the container. No singleton can hold it. */
export interface ContextProvider<T = unknown> {
  readonly token: InjectionToken<T>;
  /** The context is undefined for a service that was resolved outside any call. */
  resolve(context: Context | undefined): T;
}

/** Wraps every operation of a bus. */
export interface HandlerDecorator extends Layer {
  /** Unique on a bus. `@Skip`, `without`, `inside` and `outside` refer to it. */
  readonly name: string;
  /** Further layers, in other stages. */
  readonly layers?: readonly Layer[];
  /** The marks that it honours. A mark that no decorator enforces is a start-up error. */
  readonly enforces?: readonly Mark[];
  /** True if it turns raw input into the message and enforces its property rules. */
  readonly binds?: boolean;
  readonly provides?: readonly ContextProvider[];
  /** @internal */
  readonly relay?: Relay;
  /** Limits it to some operations, as `only` does. */
  appliesTo?(operation: Operation): boolean;
  /** Gives a remedy if it must not be taken off this operation, by `only` or by `@Skip`. */
  requiredBy?(operation: Operation): string | undefined;
  /** Runs once per bus, and gives problems with its options or across operations, each with its remedy. */
  verify?(operations: readonly Operation[]): readonly string[];
  /** Hears of what is given to `context.report`. */
  onReport?(error: unknown, context: Context): void;
  /** @internal Wraps all that is in a stage or further in, in every chain. It is no link, and must call `next` at once. */
  aroundStage?(next: Next, stage: Stage, operation: Operation): Next;
}
