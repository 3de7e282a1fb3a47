import assert from 'node:assert/strict';
import type { PGlite } from '@electric-sql/pglite';
import { IsString } from 'class-validator';
import { Command, ConflictError, Handles, Idempotent, Named, Query, createBus, idempotency } from 'cqs-pipeline';
import { transaction, validation, type TransactionRunner } from 'cqs-pipeline';
import { Database, postgresIdempotencyStore, postgresTransactions } from 'cqs-pipeline/postgres';
import type { PostgresClient, PostgresIdempotencyOptions, PostgresIdempotencyStore } from 'cqs-pipeline/postgres';
import type { PostgresTransactionOptions, QueryResult } from 'cqs-pipeline/postgres';
import { Pool, type PoolClient } from 'pg';
import { inject } from 'tsyringe';

@Named('release.add-note')
@Idempotent()
class AddNote extends Command<number | null> {
  @IsString() text!: string;
}

class ListNotes extends Query<string[]> {}

const clientOf = (client: Pool | PGlite): PostgresClient => client;
const keyed = { principal: { id: 'ann' }, idempotencyKey: 'k-1' };

async function withPool(url: string, work: (pool: Pool) => Promise<void>): Promise<void> {
  const pool = new Pool({ connectionString: url });
  try {
    await pool.query('DROP TABLE IF EXISTS notes; CREATE TABLE notes (text text)');
    await work(pool);
  } finally {
    await pool.end();
  }
}

export async function runsTransactions(url: string): Promise<void> {
  @Handles(AddNote)
  class AddNoteHandler {
    constructor(private readonly db: Database) {}

    async handle({ text }: AddNote): Promise<number> {
      const { rowCount } = await this.db.query('INSERT INTO notes VALUES ($1)', [text]);
      if (text === 'taken') throw new ConflictError();
      return rowCount;
    }
  }
  @Handles(ListNotes)
  class ListNotesHandler {
    constructor(private readonly db: Database) {}

    async handle(): Promise<string[]> {
      const { rows }: QueryResult<{ text: string }> = await this.db.query<{ text: string }>('SELECT text FROM notes');
      return rows.map(({ text }) => text);
    }
  }
  await withPool(url, async (pool) => {
    const options: PostgresTransactionOptions = { isolation: 'serializable' };
    const runner: TransactionRunner<Database> = postgresTransactions(clientOf(pool), options);
    const store: PostgresIdempotencyStore = postgresIdempotencyStore(pool);
    await store.migrate();
    const bus = createBus({
      handlers: [AddNoteHandler, ListNotesHandler],
      decorators: [validation(), transaction(runner), idempotency({ store })],
    });
    for (let repeat = 0; repeat < 2; repeat++) assert.equal(await bus.send(AddNote, { text: 'kept' }, keyed), 1);
    await assert.rejects(bus.send(AddNote, { text: 'taken' }), ConflictError);
    assert.deepEqual([await bus.send(ListNotes), await store.deleteExpired()], [['kept'], 0]);
    assert.equal((await pool.query('SELECT id FROM cqs_idempotency')).rowCount, 1);
  });
}

export async function keepsRecordsUnderItsOwnRunner(url: string): Promise<void> {
  @Handles(AddNote)
  class AddNoteHandler {
    constructor(@inject('client') private readonly client: PoolClient) {}

    async handle({ text }: AddNote): Promise<number | null> {
      return (await this.client.query('INSERT INTO notes VALUES ($1)', [text])).rowCount;
    }
  }
  await withPool(url, async (pool) => {
    const runner: TransactionRunner<Pool | PoolClient> = {
      token: 'client',
      fallback: pool,
      async run(work) {
        const client = await pool.connect();
        try {
          await client.query('BEGIN');
          const result = await work(client);
          await client.query('COMMIT');
          return result;
        } catch (error) {
          await client.query('ROLLBACK');
          throw error;
        } finally {
          client.release();
        }
      },
    };
    const options: PostgresIdempotencyOptions<PoolClient> = {
      schema: 'public',
      table: 'own_records',
      queryIn: (client, text, values) => client.query(text, values),
    };
    const store = postgresIdempotencyStore(pool, options);
    await store.migrate();
    const decorators = [validation(), transaction(runner), idempotency({ store })];
    const bus = createBus({ handlers: [AddNoteHandler], decorators });
    for (let repeat = 0; repeat < 2; repeat++) assert.equal(await bus.send(AddNote, { text: 'kept' }, keyed), 1);
    assert.deepEqual((await pool.query('SELECT text FROM notes')).rows, [{ text: 'kept' }]);
  });
}
