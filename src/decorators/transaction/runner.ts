import type { InjectionToken } from 'tsyringe';
import type { Context } from '../../pipeline';

/** Opens transactions for `transaction()`. `run` is all that an ORM has to fill. */
export interface TransactionRunner<Handle = unknown> {
  /**
   * Calls `work` once, in a transaction, or in a savepoint of `parent` if there is one. It commits if the work resolves,
   * and otherwise rolls back and rejects. It throws `TransientError` only where running again is known to be safe.
   */
  run(
    work: (handle: Handle) => Promise<unknown>,
    call: { readonly parent: Handle | undefined; readonly context: Context },
  ): PromiseLike<unknown>;
  /** Makes the handle injectable. Without it, read `context.transaction.handle`. */
  readonly token?: InjectionToken<Handle>;
  /** What the token gives outside a transaction, such as the pool. It is needed if there is a token. */
  readonly fallback?: Handle;
}
