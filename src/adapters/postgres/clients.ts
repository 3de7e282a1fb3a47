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

/** What is used of a client of pg. */
export interface PgClient extends Queryable {
  release(destroy?: boolean): void;
  on(event: 'error', listener: (error: Error) => void): unknown;
  off(event: 'error', listener: (error: Error) => void): unknown;
}

/** What is used of a `Pool` of pg. */
export interface PgPool extends Queryable {
  readonly totalCount: number;
  connect(): Promise<PgClient>;
}

/** What is used of a `PGlite`. */
export interface PGlite extends Queryable {
  transaction(work: (transaction: Queryable) => Promise<unknown>): Promise<unknown>;
}

/** A `Pool` of pg, or a `PGlite`. */
export type PostgresClient = PgPool | PGlite;

export function databaseOver(target: Queryable): Database {
  return {
    async query<Row>(text: string, values?: readonly unknown[]): Promise<QueryResult<Row>> {
      const replies = await target.query(text, values as unknown[]);
      // pg gives an array for several statements in one text.
      const { rows, rowCount }: Reply = Array.isArray(replies) ? replies.at(-1) : replies;
      return { rows: rows as Row[], rowCount: rowCount ?? 0 };
    },
  };
}
