import { SerialQueue, untilAborted } from '../../../async';
import type { PGlite, Queryable, Reply } from '../clients';
import type { Connection, Driver, Signal, Statement } from './driver';
import { queryAsPg } from './pglite-as-pg';
import { checkInstalledPGlite, checkReplyOfPGlite } from './pglite-version';

export function pgliteDriver(database: PGlite): Driver {
  checkInstalledPGlite(database);
  let isRecent = false;
  // PGlite has a queue of its own, but a statement cannot leave it.
  const queue = new SerialQueue();
  const inTurn = <T>(signal: Signal, job: () => Promise<T>): Promise<T> =>
    untilAborted(
      queue.add(() => (signal?.aborted ? Promise.reject(signal.reason) : job())),
      signal,
    );

  const run = (target: Queryable, statement: Statement, values?: unknown[]): Promise<Reply> =>
    typeof statement === 'string' ? target.query(statement, values) : queryAsPg(database, target, statement);

  /**
   * PGlite has one connection, and only its own `transaction` keeps other statements out. The BEGIN and COMMIT that are
   * sent within it do the real work: it always ends by a rollback, which finds nothing left after a commit.
   */
  function connect(signal: Signal): Promise<Connection> {
    return new Promise((resolve, reject) => {
      let over: Promise<unknown>;
      async function hold(reserved: Queryable): Promise<never> {
        if (!isRecent) checkReplyOfPGlite(await reserved.query('SHOW server_version'));
        isRecent = true;
        if (signal?.aborted) throw signal.reason;
        return new Promise((_, rollBack) =>
          resolve({
            isLost: false,
            query: (statement, values) => run(reserved, statement, values),
            interrupt() {},
            release: () => (rollBack(), over),
          }),
        );
      }
      inTurn(signal, () => (over = database.transaction(hold).catch(reject))).catch(reject);
    });
  }

  return {
    pool: undefined,
    connect,
    query: (statement, values, signal) => inTurn(signal, () => run(database, statement, values)),
  };
}
