import type { IdempotencyRecord, IdempotencyStore } from '../../decorators';
import { ConfigurationError } from '../../errors';
import { aFunction, requireOptions } from '../../options';
import type { Context } from '../../pipeline';
import type { PostgresClient, Reply } from './clients';
import { driverOf } from './drivers/driver-of';
import { rethrowAsTransient, sqlStateOf } from './failures';
import { levelOf } from './level';
import { FORMAT_VERSION, anIdentifier, createTable, statementsOn, tableNameOf } from './records-table';
import { mayGiveDatabases } from './transactions';

/** Options of `postgresIdempotencyStore()`. */
export interface PostgresIdempotencyOptions<Handle = unknown> {
  /** Default: `cqs_idempotency`. It is taken as it is written, letter case included. */
  readonly table?: string;
  /** Default: the connection's search path. */
  readonly schema?: string;
  /** Runs a statement in a transaction of your own runner, such as an ORM's. `postgresTransactions` needs none. */
  readonly queryIn?: (handle: Handle, text: string, values: unknown[]) => Promise<{ rows: unknown[] }>;
}

/** The records of `idempotency()` in a table. */
export interface PostgresIdempotencyStore extends IdempotencyStore {
  /** Creates the table unless it is there. Any number of processes may call it, also at once. */
  migrate(): Promise<void>;
  /** Deletes the records that have expired, and gives their number. Nothing else does, so call it on a schedule. */
  deleteExpired(): Promise<number>;
}

const NO_SUCH_TABLE = '42P01';
const BATCH = 1000;

/** Writes each record in its command's transaction, so that a crash at any moment leaves both or neither. */
export function postgresIdempotencyStore<Handle = unknown>(
  client: PostgresClient,
  options: PostgresIdempotencyOptions<Handle> = {},
): PostgresIdempotencyStore {
  const owner = 'postgresIdempotencyStore()';
  const driver = driverOf(client, owner);
  requireOptions(owner, options, { table: anIdentifier, schema: anIdentifier, queryIn: aFunction });
  const table = tableNameOf(options.schema, options.table ?? 'cqs_idempotency');
  const statements = statementsOn(table);
  const foreignRunner = `${owner} cannot write in the transaction of your runner. Give it "queryIn", or use postgresTransactions().`;

  /** Inside a transaction it never takes a second connection, which a full pool, or PGlite, would never give. */
  function send({ transaction, givenSignal }: Context, text: string, values: unknown[]): Promise<Reply> {
    if (!transaction) return driver.query(text, values, givenSignal).catch(rethrowAsTransient);
    const level = levelOf(transaction.handle);
    if (level) return level.database.query(text, values);
    if (options.queryIn) return options.queryIn(transaction.handle as Handle, text, values);
    throw new ConfigurationError(foreignRunner);
  }

  async function rowsOf(context: Context, text: string, ...values: unknown[]): Promise<unknown[]> {
    try {
      return (await send(context, text, values)).rows;
    } catch (cause) {
      if (sqlStateOf(cause) !== NO_SUCH_TABLE) throw cause;
      throw new ConfigurationError(`The table ${table} does not exist. Call migrate() on ${owner} first.`, { cause });
    }
  }

  const find: IdempotencyStore['find'] = async (id, { context }) => {
    const [row] = (await rowsOf(context, statements.find, id)) as (IdempotencyRecord & { format_version: unknown })[];
    if (!row) return undefined;
    if (Number(row.format_version) === FORMAT_VERSION) return { fingerprint: row.fingerprint, result: row.result };
    throw new ConfigurationError(
      `A record in ${table} has the format version ${row.format_version}. Upgrade cqs-pipeline.`,
    );
  };

  return {
    transactional: true,
    problemWith: (runner) => (options.queryIn || mayGiveDatabases(runner, driver) ? undefined : foreignRunner),
    find,
    async claim(id, call) {
      const { context } = call;
      // A record that expires between the two statements is claimed in the next round.
      while ((await rowsOf(context, statements.claim, id)).length === 0) {
        const record = await find(id, call);
        if (!record) continue;
        allowRepeat(context);
        return record;
      }
      return {
        release() {},
        async complete({ fingerprint, result }, ttlMs) {
          await rowsOf(context, statements.complete, id, fingerprint, result, ttlMs);
          allowRepeat(context);
        },
      };
    },
    migrate: async () => createTable(await driver.connect(), table),
    async deleteExpired() {
      for (let total = 0; ;) {
        const { rows } = await driver.query(statements.deleteExpired, [BATCH]);
        total += rows.length;
        if (rows.length < BATCH) return total;
      }
    },
  };
}

/** A nested command's record says nothing of its sender's writes. */
function allowRepeat({ transaction }: Context): void {
  const level = levelOf(transaction!.handle);
  if (level?.depth === 0) level.session.isRepeatable = true;
}
