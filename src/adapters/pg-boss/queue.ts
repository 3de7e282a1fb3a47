import type { Pool } from 'pg';
import type { ConstructorOptions, Db, PgBoss } from 'pg-boss';
import type { TransactionRunner } from '../../decorators';
import { ConfigurationError } from '../../errors';
import { MAX_LOST_WORKERS, type JobEngine, type NewJob } from '../../jobs';
import type { Context } from '../../pipeline';
import { Database, type PostgresClient } from '../postgres';
import { driverOf, levelOf, rethrowAsTransient, sqlStateOf } from '../postgres/internal';
import { JobTable } from './job-table';
import { pgBoss } from './peers';
import { rowOf } from './stored-job';

const DAY_SECONDS = 24 * 60 * 60;

const QUEUE_SETTINGS = {
  notify: true,
  retryLimit: MAX_LOST_WORKERS,
  // The least that pg-boss allows. The heartbeat tells a dead worker from a slow one, so jobs hardly need to expire.
  heartbeatSeconds: 10,
  expireInSeconds: 14 * DAY_SECONDS,
  // By default pg-boss deletes a job that has waited for 14 days, and one that failed 7 days ago. This is 68 years.
  retentionSeconds: 2 ** 31 - 1,
  deleteAfterSeconds: 0,
};

const UNDEFINED_TABLE_OR_SCHEMA = /^(42P01|3F000)$/;
const UNIQUE_VIOLATION = '23505';
const FOREIGN_RUNNER =
  'durable() cannot store jobs in the transactions of this runner. Use transaction(postgresTransactions(pool)), ' +
  'and give your ORM its "pool".';

/** One queue of pg-boss in one database. Storing a job starts nothing, so there is nothing to close. */
export class Queue implements JobEngine {
  /** Undefined on PGlite. */
  readonly pool: Pool | undefined;
  /** Runs statements outside any transaction. */
  readonly db: Db;
  readonly table: JobTable;
  private sender: PgBoss | undefined;

  constructor(
    client: PostgresClient,
    readonly name: string,
    private readonly schema: string,
    readonly report: (error: unknown) => void,
  ) {
    const driver = driverOf(client, 'pgBossJobs()');
    if (!driver.pool && !('exec' in client)) {
      throw new ConfigurationError('pgBossJobs() takes the PGlite itself, not the "pool" of postgresTransactions().');
    }
    this.pool = driver.pool;
    this.db = driver.pool
      ? { executeSql: (text, values) => driver.query(text, values) }
      : pgBoss.fromPglite(client as never);
    this.table = new JobTable(this.db, schema, name);
  }

  problemWith({ token }: TransactionRunner): string | undefined {
    return token === Database ? undefined : FOREIGN_RUNNER;
  }

  /**
   * pg-boss looks a queue up before its first insert, and not through the connection that it is given. That would wait
   * for ever on PGlite or on a full pool, so the instance that does it has no other connection than the caller's.
   */
  async add(jobs: readonly NewJob[], from: Context | undefined): Promise<void> {
    const db = this.dbOf(from);
    let lookUp: Db | undefined = db;
    const sender = this.sender ?? this.boss({ db: { executeSql: (text, values) => lookUp!.executeSql(text, values) } });
    try {
      await sender.insert(this.name, jobs.map(rowOf), { db });
      this.sender = sender;
    } catch (error) {
      this.sender = undefined;
      this.rethrow(error);
    } finally {
      lookUp = undefined;
    }
  }

  cancel(id: string, from: Context | undefined): Promise<boolean> {
    return this.table.cancel(id, this.dbOf(from)).catch(this.rethrow);
  }

  async migrate(): Promise<void> {
    const boss = this.boss({ migrate: true });
    try {
      // A connection that waited for another's migration may not know yet of the schema that it made.
      await boss
        .start()
        .catch((error) => (sqlStateOf(error) === UNIQUE_VIOLATION ? boss.start() : Promise.reject(error)));
      await boss.createQueue(this.name, QUEUE_SETTINGS);
    } finally {
      await boss.stop();
    }
  }

  async requireMigrated(): Promise<void> {
    if (!(await this.boss().getQueue(this.name).catch(this.rethrow))) throw this.notMigrated(undefined);
  }

  /** An instance that does nothing unasked. `tracing()` makes the spans, and the envelope carries the trace. */
  boss(options?: ConstructorOptions): PgBoss {
    return new pgBoss.PgBoss({
      db: this.db,
      schema: this.schema,
      backend: this.pool ? 'postgres' : 'pglite',
      migrate: false,
      supervise: false,
      schedule: false,
      registerInstance: false,
      openTelemetry: { enabled: false },
      ...options,
    }).on('error', this.report);
  }

  dbOf(from: Context | undefined): Db {
    if (!from?.transaction) return this.db;
    const level = levelOf(from.transaction.handle);
    if (!level) throw new ConfigurationError(FOREIGN_RUNNER);
    return { executeSql: (text, values) => level.query(text, values) };
  }

  readonly rethrow = (error: unknown): never => {
    const isMissing =
      UNDEFINED_TABLE_OR_SCHEMA.test(sqlStateOf(error) ?? '') ||
      /^Queue .* does not exist$/.test((error as Error)?.message);
    if (isMissing) throw this.notMigrated(error);
    return rethrowAsTransient(error);
  };

  private notMigrated(cause: unknown): ConfigurationError {
    const problem = `The database has no queue ${this.name} in the schema ${this.schema}. Run "await jobs.migrate()" first.`;
    return new ConfigurationError(problem, { cause });
  }
}
