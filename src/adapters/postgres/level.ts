import { Turns } from '../../async';
import { databaseOver } from './clients';
import type { Database } from './database';
import type { Session } from './session';

type Work = (database: Database) => Promise<unknown>;

const levels = new WeakMap<object, Level>();

/** The level behind a handle, if `postgresTransactions` made the handle. */
export function levelOf(handle: unknown): Level | undefined {
  return levels.get(handle as object);
}

/**
 * A transaction, or one savepoint in it. Its statements and savepoints take turns, so that rolling back to a savepoint
 * never undoes a statement that the sender made meanwhile.
 */
export class Level {
  readonly database: Database = databaseOver({ query: (text, values) => this.query(text, values) });
  private readonly turns = new Turns();
  private state: 'open' | 'kept' | 'dropped' = 'open';

  constructor(
    readonly session: Session,
    readonly depth = 0,
  ) {
    levels.set(this.database, this);
  }

  /** Runs the work, and leaves the connection idle. Statements that still wait run only if the work succeeded. */
  async run(work: Work): Promise<void> {
    try {
      await work(this.database);
      this.state = 'kept';
    } catch (error) {
      this.state = 'dropped';
      throw this.session.doom ? this.session.doom.error : error;
    } finally {
      await this.turns.over;
    }
  }

  savepoint(work: Work): Promise<void> {
    const { session, depth } = this;
    const name = `cqs_pipeline_${depth + 1}`;
    return this.inTurn(async () => {
      await session.query(`SAVEPOINT ${name}`);
      try {
        await new Level(session, depth + 1).run(work);
        await session.query(`RELEASE SAVEPOINT ${name}`);
      } catch (error) {
        try {
          await session.query(`ROLLBACK TO SAVEPOINT ${name}`);
          await session.query(`RELEASE SAVEPOINT ${name}`);
        } catch (failure) {
          session.abort(failure);
          throw failure;
        }
        throw error;
      }
    });
  }

  private query(text: string, values?: unknown[]): ReturnType<Session['query']> {
    return this.inTurn(() => this.session.query(text, values));
  }

  private async inTurn<T>(job: () => Promise<T>): Promise<T> {
    if (this.state !== 'open') throw tooLate();
    return this.turns.take(() => (this.state === 'dropped' ? Promise.reject(tooLate()) : job()));
  }
}

function tooLate(): Error {
  return new Error('The transaction has ended, so the statement was not run. Await every statement and nested send.');
}
