import { hiddenField } from '../../reflection';
import { databaseOver, type Reply } from './clients';
import type { Database } from './database';
import type { Statement } from './drivers/driver';
import type { Session } from './session';
import { StatementQueue } from './statement-queue';

type Work = (level: Level) => Promise<unknown>;

const levels = hiddenField<Level>();

/** The level behind a handle, if `postgresTransactions` made the handle. */
export function levelOf(handle: unknown): Level | undefined {
  return levels.get(handle);
}

/** A transaction, or one savepoint in it. */
export class Level {
  readonly database: Database = databaseOver(this);
  readonly depth: number;
  private readonly queue: StatementQueue<Level>;
  private state: 'open' | 'kept' | 'dropped' = 'open';
  /** The levels further out whose statements have run in this one. */
  private guests: Set<Level> | undefined;
  private hasLostStatements = false;
  private endListeners: Set<(reason: Error) => void> | undefined;

  constructor(
    readonly session: Session,
    private readonly parent?: Level,
    admitsGuests = false,
  ) {
    this.depth = parent ? parent.depth + 1 : 0;
    this.queue = new StatementQueue<Level>(this, admitsGuests ? parent!.queue : undefined);
    levels.set(this.database, this);
  }

  /** Runs the work, and leaves the connection idle. Statements that still wait run only if the work succeeded. */
  async run(work: Work): Promise<void> {
    try {
      this.queue.open();
      await work(this);
      this.state = 'kept';
    } catch (error) {
      this.state = 'dropped';
      throw this.session.doom ? this.session.doom.error : error;
    } finally {
      this.endListeners?.forEach((listener) => listener(tooLate()));
      const draining = this.queue.close();
      if (draining) await draining;
    }
    if (this.hasLostStatements) throw lostStatements();
  }

  query(statement: Statement, values?: unknown[]): Promise<Reply> {
    return this.inTurn(() => this.session.query(statement, values));
  }

  /** Runs the work in a savepoint. That of an ORM's own transaction admits guests: see `StatementQueue`. */
  savepoint(work: Work, admitsGuests = false): Promise<void> {
    const { session } = this;
    return this.inTurn(async (place) => {
      const level = new Level(session, place, admitsGuests);
      const name = `cqs_pipeline_${level.depth}`;
      await session.query(`SAVEPOINT ${name}`);
      try {
        await level.run(work);
        await session.query(`RELEASE SAVEPOINT ${name}`);
      } catch (error) {
        level.noteRollback();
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

  /** A rollback in this level may have undone what its guests did, so they must not commit. */
  noteRollback(): void {
    this.guests?.forEach((guest) => (guest.hasLostStatements = true));
  }

  /** Calls back when the work has ended, at once if it has. The function that it gives takes that back. */
  onEnd(listener: (reason: Error) => void): () => void {
    if (this.state === 'open') (this.endListeners ??= new Set()).add(listener);
    else listener(tooLate());
    return () => this.endListeners?.delete(listener);
  }

  isWithin(other: Level): boolean {
    return this === other || (this.parent?.isWithin(other) ?? false);
  }

  private inTurn<T>(job: (place: Level) => Promise<T>): Promise<T> {
    if (this.state !== 'open') return Promise.reject(tooLate());
    return this.queue.take((place) => {
      if (this.state === 'dropped') throw tooLate();
      for (let host = place; host !== this; host = host.parent!) (host.guests ??= new Set()).add(this);
      return job(place);
    });
  }
}

function tooLate(): Error {
  return new Error('The transaction has ended, so the statement was not run. Await every statement and nested send.');
}

function lostStatements(): Error {
  return new Error(
    "An ORM's own transaction was rolled back, and with it a statement or a nested command that was not part of it " +
      'but had to run while it was open. Let its error pass, or use only its own handle until it has ended.',
  );
}
