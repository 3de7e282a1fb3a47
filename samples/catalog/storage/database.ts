import { PGlite } from '@electric-sql/pglite';
import { pgBossJobs, type PgBossJobs } from 'cqs-pipeline/pg-boss';
import type { PostgresClient } from 'cqs-pipeline/postgres';
import { Pool } from 'pg';
import { migrate } from './migrations';

export interface CatalogDatabase {
  readonly client: PostgresClient;
  /** Where events wait for their durable listeners. */
  readonly jobs: PgBossJobs;
  close(): Promise<void>;
}

type Connection = Omit<CatalogDatabase, 'jobs'>;

/** Opens and migrates the server at the URL or, without one, an embedded PostgreSQL that lives in memory. */
export async function openDatabase(url: string | undefined): Promise<CatalogDatabase> {
  const database = url ? connect(url) : embed();
  try {
    await migrate(database.client);
    return { ...database, jobs: await openJobs(database.client, 'catalog') };
  } catch (error) {
    await database.close();
    throw error;
  }
}

export async function openJobs(client: PostgresClient, name: string): Promise<PgBossJobs> {
  const jobs = pgBossJobs(client, { name, schema: 'catalog_jobs' });
  await jobs.migrate();
  return jobs;
}

function connect(connectionString: string): Connection {
  const client = new Pool({ connectionString, connectionTimeoutMillis: 10_000 });
  // Without a listener, an idle connection that breaks would end the process.
  client.on('error', (error) => console.error(`An idle database connection broke: ${error.message}`));
  return { client, close: () => client.end() };
}

function embed(): Connection {
  const client = new PGlite();
  return { client, close: () => client.close() };
}
