import { ConfigurationError } from '../../errors';
import { cancelStatement, type Backend } from './cancel';
import type { Database, QueryResult } from './database';

/** A driver's answer to one statement. */
export interface Reply {
  readonly rows: unknown[];
  readonly rowCount?: number | null;
  readonly command?: string;
}

/** Anything that runs a statement as pg does. */
export interface Queryable {
  query(text: string, values?: unknown[]): Promise<Reply>;
}

interface PgClient extends Queryable {
  release(destroy?: boolean): void;
  on(event: 'error', listener: (error: Error) => void): unknown;
  off(event: 'error', listener: (error: Error) => void): unknown;
}

interface PgPool extends Queryable {
  readonly totalCount: number;
  connect(): Promise<PgClient>;
}

interface PGlite extends Queryable {
  transaction(work: (transaction: Queryable) => Promise<unknown>): Promise<unknown>;
}

/** A `Pool` of pg, or a `PGlite`. */
export type PostgresClient = PgPool | PGlite;

/** A connection that one transaction has to itself. */
export interface Connection extends Queryable {
  /** True once the driver has seen it break. */
  readonly isLost: boolean;
  /** Stops the running statement, at the cost of the connection. */
  interrupt(): void;
  /** One that is not known to be clean is closed, which rolls back whatever is open on it. */
  release(isClean: boolean): unknown;
}

export function connectorOf(client: PostgresClient, owner: string): () => Promise<Connection> {
  if (typeof (client as PgPool)?.totalCount === 'number') return () => checkOut(client as PgPool);
  if (typeof (client as PGlite)?.transaction === 'function') return () => reserve(client as PGlite);
  throw new ConfigurationError(`${owner} takes a Pool of pg, or a PGlite. A single Client cannot serve it.`);
}

export function databaseOver(target: Queryable): Database {
  return {
    async query<Row>(text: string, values?: readonly unknown[]): Promise<QueryResult<Row>> {
      const replies = await target.query(text, values as unknown[]);
      // pg gives an array for several statements in one text.
      const { rows, rowCount } = [replies].flat().at(-1)!;
      return { rows: rows as Row[], rowCount: rowCount ?? 0 };
    },
  };
}

async function checkOut(pool: PgPool): Promise<Connection> {
  const client = await pool.connect();
  let isReleased = false;
  const connection = {
    isLost: false,
    query: (text: string, values?: unknown[]) => client.query(text, values),
    interrupt() {
      cancelStatement(client as Backend);
      connection.release(false);
    },
    release(isClean: boolean) {
      if (isReleased) return;
      isReleased = true;
      client.release(!isClean);
      client.off('error', onError);
    },
  };
  // The pool does not listen to a client that is checked out, and an 'error' that nobody hears ends the process.
  const onError = (): void => void (connection.isLost = true);
  client.on('error', onError);
  return connection;
}

/**
 * PGlite has one connection, and only its own `transaction` keeps other statements out. The BEGIN and COMMIT that are
 * sent within it do the real work: it always ends by a rollback, which finds nothing left after a commit.
 */
function reserve(database: PGlite): Promise<Connection> {
  return new Promise((resolve, reject) => {
    const over: Promise<unknown> = database
      .transaction(
        (reserved) =>
          new Promise((_, rollBack) =>
            resolve({
              isLost: false,
              query: (text, values) => reserved.query(text, values),
              interrupt() {},
              release() {
                rollBack();
                return over;
              },
            }),
          ),
      )
      .catch(reject);
  });
}
