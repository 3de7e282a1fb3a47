import { UnexpectedError } from '../../errors';
import type { Context } from '../../pipeline';
import type { Reply } from './clients';
import type { Connection, Driver, Statement } from './drivers/driver';
import {
  contention,
  isContention,
  isDisconnection,
  isReadTimeout,
  sqlStateOf,
  unavailable,
  withCallersStack,
} from './failures';

const IN_FAILED_TRANSACTION = '25P02';

/** The connection of one outermost transaction, and what has happened on it. It runs one statement at a time. */
export class Session {
  /** Set by a failure that no savepoint can undo. Catching it does not save the transaction. */
  doom: { readonly error: unknown } | undefined;
  /** True if the transaction holds the command's idempotency record, so that a second attempt would find it. */
  isRepeatable = false;
  private lastFailure: unknown;
  private state: 'idle' | 'busy' | 'committing' | 'ended' | 'unknown' = 'idle';

  constructor(
    readonly driver: Driver,
    private readonly connection: Connection,
  ) {}

  /** True if a COMMIT was sent and got no answer. */
  get isInDoubt(): boolean {
    return this.state === 'unknown';
  }

  query(statement: Statement, values?: unknown[]): Promise<Reply> {
    if (this.doom) return Promise.reject(this.doom.error);
    this.state = 'busy';
    return this.connection.query(statement, values).then(this.onReply, this.onFailure);
  }

  /** A COMMIT that has been sent is left to end: interrupting it would only hide its outcome. */
  abort(reason: unknown): void {
    this.doom ??= { error: reason };
    if (this.state === 'busy') this.connection.interrupt(reason);
  }

  async commit({ operation, correlationId }: Context): Promise<void> {
    if (this.doom) throw this.doom.error;
    if (this.connection.isLost) throw unavailable(undefined);
    this.state = 'committing';
    let reply: Reply;
    try {
      reply = await this.connection.query('COMMIT');
    } catch (cause) {
      if (isContention(cause)) throw contention(cause);
      // The server's refusal, as by a deferred constraint, is a sure rollback.
      if (sqlStateOf(cause) && !isDisconnection(cause)) throw cause;
      this.state = 'unknown';
      if (this.isRepeatable) throw unavailable(cause);
      const problem = `The connection was lost while ${operation.name} committed, so it may or may not have taken effect.`;
      throw new UnexpectedError(problem, { cause, correlationId });
    }
    this.state = 'ended';
    if (reply.command === 'ROLLBACK') throw this.swallowedFailure();
  }

  /** Rolls back what is still open, and gives the connection back. It gives a promise if that takes time, and never fails. */
  close(): unknown {
    const { connection, state } = this;
    if (state === 'ended' || state === 'unknown') return connection.release(state === 'ended');
    return connection.query('ROLLBACK').then(
      () => connection.release(true),
      () => connection.release(false),
    );
  }

  private readonly onReply = (reply: Reply): Reply => {
    this.state = 'idle';
    return reply;
  };

  private readonly onFailure = (error: unknown): never => {
    this.state = 'idle';
    throw this.judge(withCallersStack(error));
  };

  private judge(error: unknown): unknown {
    if (isContention(error)) this.doom ??= { error: contention(error) };
    else if (isReadTimeout(error)) this.doom ??= { error };
    else if (this.connection.isLost || isDisconnection(error)) this.doom ??= { error: unavailable(error) };
    if (this.doom) return this.doom.error;
    return sqlStateOf(error) === IN_FAILED_TRANSACTION ? this.swallowedFailure() : (this.lastFailure = error);
  }

  private swallowedFailure(): Error {
    return new Error(
      'A statement failed and the work went on, but PostgreSQL undoes the whole transaction after a failure. ' +
        'Let the error pass, or move the statement to a nested command and catch that.',
      { cause: this.lastFailure },
    );
  }
}
