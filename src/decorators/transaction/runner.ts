import type { InjectionToken } from 'tsyringe';
import type { Context, Operation } from '../../pipeline';
import type { IsolationLevel } from './isolation';

/** What a runner knows of the transaction that it is to open. */
export interface TransactionCall<Handle = unknown> {
  /** The sender's transaction, in which a nested command needs a savepoint. */
  readonly parent: Handle | undefined;
  readonly context: Context;
  /** What the command's `@Isolation` asks for. A savepoint never has one. */
  readonly isolation?: IsolationLevel | undefined;
}

/** Opens transactions for `transaction()`. `runnerContract` of `cqs-pipeline/testing` checks one against its duties. */
export interface TransactionRunner<Handle = unknown> {
  /**
   * Calls `work` once, in a transaction, or in a savepoint of `parent` if there is one. It commits if the work resolves,
   * and otherwise rolls back and rejects. It throws `TransientError` only where running again is known to be safe.
   */
  run(work: (handle: Handle) => Promise<unknown>, call: TransactionCall<Handle>): PromiseLike<unknown>;
  /** Makes the handle injectable. Without it, read `context.transaction.handle`. */
  readonly token?: InjectionToken<Handle>;
  /** What the token gives outside a transaction, such as the pool. It is needed if there is a token. */
  readonly fallback?: Handle;
  /**
   * True if a handle refuses statements once its work has ended, and holds them back while a savepoint in it is open.
   * An abort then rolls back at once. Otherwise the transaction stays open until the handler has ended.
   */
  readonly guardsStatements?: boolean;
  /** The levels that `run` can open. `@Isolation` with another is a start-up error. Default: none. */
  readonly isolations?: readonly IsolationLevel[];
  /** The level of a transaction that asks for none. Default: taken to be `read committed`. */
  readonly defaultIsolation?: IsolationLevel | undefined;
  /** Asked when `run` rejects after its work resolved: whether surely nothing was committed. Default: it is unknown. */
  isRollback?(error: unknown): boolean;
  /** @internal Stands in for `fallback` where a signal is to cancel the statements. */
  fallbackFor?(signal: NonNullable<Context['givenSignal']>): Handle;
  /** @internal Goes around every call, and wherever the signal of its statements changes. It must give what `work` gives. */
  within?(context: Context, signal: Context['givenSignal'], work: () => unknown): unknown;
}

/** The runner of each command that has a transaction, for layers further out that verify against it. */
export const runners = new WeakMap<Operation, TransactionRunner>();
