import { onAbort, untilAborted } from '../../async';
import type { TransactionRunner } from '../../decorators';
import { requireOptions, type OptionCheck } from '../../options';
import type { Context } from '../../pipeline';
import { connectorOf, databaseOver, type Connection, type PostgresClient } from './clients';
import { Database } from './database';
import { rethrowAsTransient } from './failures';
import { Level, levelOf } from './level';
import { Session } from './session';

/** Options of `postgresTransactions()`. */
export interface PostgresTransactionOptions {
  /** Default: the database's own, which is `read committed` unless it was changed. */
  readonly isolation?: 'read committed' | 'repeatable read' | 'serializable';
}

const anIsolation: OptionCheck = [
  "'read committed', 'repeatable read' or 'serializable'",
  (value) => ['read committed', 'repeatable read', 'serializable'].includes(value as string),
];

/**
 * The runner for `transaction()` on pg or PGlite. It makes `Database` injectable. A serialization failure, a deadlock and
 * a connection that is lost before the commit are `TransientError`s. One that is lost during the commit is an
 * `UnexpectedError`, unless the transaction holds the command's idempotency record.
 */
export function postgresTransactions(
  client: PostgresClient,
  options: PostgresTransactionOptions = {},
): TransactionRunner<Database> {
  const connect = connectorOf(client, 'postgresTransactions()');
  requireOptions('postgresTransactions()', options, { isolation: anIsolation });
  const begin = options.isolation ? `BEGIN ISOLATION LEVEL ${options.isolation}` : 'BEGIN';

  async function transact(work: (database: Database) => Promise<unknown>, context: Context): Promise<void> {
    const { signal } = context;
    const session = new Session(await unlessAborted(connect(), signal));
    const unsubscribe = onAbort(signal, () => session.abort(signal.reason));
    try {
      await session.query(begin);
      await new Level(session).run(work);
      await session.commit(context);
    } finally {
      unsubscribe();
      await session.close();
    }
  }

  return {
    token: Database,
    guardsStatements: true,
    fallback: databaseOver(client),
    run: (work, { parent, context }) => (parent ? levelOf(parent)!.savepoint(work) : transact(work, context)),
  };
}

/** A pool cannot forget a request, so a connection that comes too late goes straight back. */
function unlessAborted(connecting: Promise<Connection>, signal: AbortSignal): Promise<Connection> {
  return untilAborted(connecting.catch(rethrowAsTransient), signal).catch((error) => {
    connecting.then((late) => late.release(true)).catch(() => {});
    throw error;
  });
}
