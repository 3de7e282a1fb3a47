import { onAbort } from '../../async';
import type { IsolationLevel, TransactionCall, TransactionRunner } from '../../decorators';
import { requireOptions, type OptionCheck } from '../../options';
import { databaseOver, type PostgresClient } from './clients';
import { Database } from './database';
import type { Driver } from './drivers/driver';
import { driverOf } from './drivers/driver-of';
import { rethrowAsTransient } from './failures';
import { Level, levelOf } from './level';
import { sharingOf } from './pool/sharing';
import { Session } from './session';

// eslint-disable-next-line @typescript-eslint/ban-ts-comment -- A project without pg's types must still compile.
/** @ts-ignore */
type Pool = import('pg').Pool;

/** Options of `postgresTransactions()`. */
export interface PostgresTransactionOptions {
  /** For commands without `@Isolation`. Default: the database's own, which is `read committed` unless it was changed. */
  readonly isolation?: 'read committed' | 'repeatable read' | 'serializable';
}

/** The runner that `postgresTransactions()` gives. */
export interface PostgresTransactions extends TransactionRunner<Database> {
  /**
   * Give it to an ORM in place of pg's `Pool`, at start-up. Within a command its statements run in that command's
   * transaction, and the ORM's own transaction becomes a savepoint. Elsewhere it is the pool.
   */
  readonly pool: Pool;
}

const isolations: readonly IsolationLevel[] = ['read committed', 'repeatable read', 'serializable'];

const anIsolation: OptionCheck = [
  "'read committed', 'repeatable read' or 'serializable'",
  (value) => isolations.includes(value as IsolationLevel),
];

/** The `run`, the `fallback` and the driver of each runner that was made here. */
const ownParts = new WeakSet<object>();

/**
 * Whether the runner may be one of these, or be built around one. A `run` that only calls another shows nothing of
 * that, so any runner may be once the driver has one.
 * @internal Its signature needs the types of pg, which a user of PGlite does not have.
 */
export const mayGiveDatabases = ({ token, run, fallback }: TransactionRunner, driver: Driver): boolean =>
  token === Database || ownParts.has(run) || ownParts.has(fallback as object) || ownParts.has(driver);

/**
 * The runner for `transaction()` on pg or PGlite. It makes `Database` injectable. A serialization failure, a deadlock and
 * a connection that is lost before the commit are `TransientError`s. One that is lost during the commit is an
 * `UnexpectedError`, unless the transaction holds the command's idempotency record.
 */
export function postgresTransactions(
  client: PostgresClient,
  options: PostgresTransactionOptions = {},
): PostgresTransactions {
  const driver = driverOf(client, 'postgresTransactions()');
  requireOptions('postgresTransactions()', options, { isolation: anIsolation });
  const sharing = sharingOf(driver);
  const rollbacks = new WeakSet<object>();
  const fallback = databaseOver(driver);

  async function transact(work: (level: Level) => Promise<unknown>, call: TransactionCall<Database>): Promise<void> {
    const { context, isolation = options.isolation } = call;
    const signal = context.givenSignal;
    const session = new Session(driver, await driver.connect(signal).catch(rethrowAsTransient));
    const unsubscribe = onAbort(signal, () => session.abort(signal!.reason));
    sharing.openTransactions++;
    try {
      await session.query(isolation ? `BEGIN ISOLATION LEVEL ${isolation}` : 'BEGIN');
      await new Level(session).run(work);
      await session.commit(context);
    } catch (error) {
      if (!session.isInDoubt) rollbacks.add(Object(error));
      throw error;
    } finally {
      sharing.openTransactions--;
      unsubscribe();
      const closing = session.close();
      if (closing) await closing;
    }
  }

  const runner: TransactionRunner<Database> = {
    token: Database,
    guardsStatements: true,
    isolations,
    defaultIsolation: options.isolation,
    fallback,
    fallbackFor: (signal) => databaseOver({ query: (text, values) => driver.query(text, values, signal) }),
    within: (context, signal, work) => sharing.withinCall(context, signal, work),
    run(work, call) {
      const inLevel = (level: Level): Promise<unknown> =>
        sharing.withinLevel(call.context, level, () => work(level.database));
      if (!call.parent) return transact(inLevel, call);
      // A savepoint that fails is rolled back, or else its whole transaction is.
      return levelOf(call.parent)!
        .savepoint(inLevel)
        .catch((error) => {
          rollbacks.add(Object(error));
          throw error;
        });
    },
    isRollback: (error) => rollbacks.has(error as object),
  };
  ownParts.add(runner.run).add(fallback).add(driver);
  // Not enumerable, so that copying or logging the runner does not count as using it.
  return Object.defineProperty(runner, 'pool', { get: () => sharing.pool }) as PostgresTransactions;
}
