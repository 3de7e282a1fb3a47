import { PGlite } from '@electric-sql/pglite';
import { Pool } from 'pg';
import { migrate } from './migrations';

/** What the store needs of a database. */
export abstract class Sql {
  abstract query<Row>(text: string, params?: unknown[]): Promise<{ rows: Row[] }>;
}

export type Database = Sql & { close(): Promise<void> };

/** Opens and migrates the server at the URL or, without one, an embedded PostgreSQL that lives in memory. */
export async function openDatabase(url: string | undefined): Promise<Database> {
  const database = url ? connect(url) : new PGlite();
  try {
    await migrate(database);
    return database;
  } catch (error) {
    await database.close();
    throw error;
  }
}

function connect(connectionString: string): Database {
  const pool = new Pool({ connectionString, connectionTimeoutMillis: 10_000 });
  // Without a listener, an idle connection that breaks would end the process.
  pool.on('error', (error) => console.error(`An idle database connection broke: ${error.message}`));
  return { query: (text, params) => pool.query<never>(text, params), close: () => pool.end() };
}
