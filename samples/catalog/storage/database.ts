import { PGlite } from '@electric-sql/pglite';
import type { PostgresClient } from 'cqs-pipeline/postgres';
import { Pool } from 'pg';
import { migrate } from './migrations';

export interface CatalogDatabase {
  readonly client: PostgresClient;
  close(): Promise<void>;
}

/** Opens and migrates the server at the URL or, without one, an embedded PostgreSQL that lives in memory. */
export async function openDatabase(url: string | undefined): Promise<CatalogDatabase> {
  const database = url ? connect(url) : embed();
  try {
    await migrate(database.client);
    return database;
  } catch (error) {
    await database.close();
    throw error;
  }
}

function connect(connectionString: string): CatalogDatabase {
  const client = new Pool({ connectionString, connectionTimeoutMillis: 10_000 });
  // Without a listener, an idle connection that breaks would end the process.
  client.on('error', (error) => console.error(`An idle database connection broke: ${error.message}`));
  return { client, close: () => client.end() };
}

function embed(): CatalogDatabase {
  const client = new PGlite();
  return { client, close: () => client.close() };
}
