import type { OptionCheck } from '../../options';
import type { Connection } from './drivers/driver';

/** Each row says which format it has, so that two releases can share the table. */
export const FORMAT_VERSION = 1;

/** PostgreSQL cuts a longer name short without an error. */
export const anIdentifier: OptionCheck = [
  'a name of 1 to 63 bytes',
  (value) => typeof value === 'string' && value !== '' && !value.includes('\0') && Buffer.byteLength(value) <= 63,
];

const quote = (identifier: string): string => `"${identifier.replaceAll('"', '""')}"`;

export function tableNameOf(schema: string | undefined, table: string): string {
  return schema === undefined ? quote(table) : `${quote(schema)}.${quote(table)}`;
}

function creationOf(table: string): string[] {
  return [
    `CREATE TABLE ${table} (
       id text COLLATE "C" PRIMARY KEY,
       format_version smallint NOT NULL,
       fingerprint text,
       result text,
       expires_at timestamptz NOT NULL
     )`,
    `CREATE INDEX ON ${table} (expires_at)`,
  ];
}

export async function createTable(connection: Connection, table: string): Promise<void> {
  let isClean = false;
  try {
    await connection.query('BEGIN ISOLATION LEVEL READ COMMITTED');
    // Even CREATE TABLE IF NOT EXISTS fails when two sessions race.
    await connection.query("SELECT pg_advisory_xact_lock(hashtext('cqs-pipeline migration'))");
    // Reading pg_class refreshes the session's cache of names, which may be older than the lock.
    const { rows } = await connection.query('SELECT 1 FROM pg_class WHERE oid = to_regclass($1)', [table]);
    if (rows.length === 0) for (const statement of creationOf(table)) await connection.query(statement);
    await connection.query('COMMIT');
    isClean = true;
  } finally {
    await connection.release(isClean);
  }
}

/**
 * A claim is an uncommitted row: a second INSERT of its id waits for the first transaction to end. It is born expired,
 * so that it stands in nobody's way should it be committed without a result.
 * No write is an UPDATE, whose search would make unrelated keys clash under SERIALIZABLE.
 */
export function statementsOn(table: string): Record<'find' | 'claim' | 'complete' | 'deleteExpired', string> {
  const put = (values: string): string =>
    `INSERT INTO ${table} AS old (id, format_version, fingerprint, result, expires_at)
     VALUES ($1, ${FORMAT_VERSION}, ${values})
     ON CONFLICT (id) DO UPDATE SET format_version = excluded.format_version, fingerprint = excluded.fingerprint,
       result = excluded.result, expires_at = excluded.expires_at`;
  return {
    find: `SELECT format_version, fingerprint, result FROM ${table} WHERE id = $1 AND expires_at > clock_timestamp()`,
    claim: `${put("NULL, NULL, '-infinity'")} WHERE old.expires_at <= clock_timestamp() RETURNING id`,
    complete: put("$2, $3, clock_timestamp() + $4::float8 * interval '1 millisecond'"),
    deleteExpired: `DELETE FROM ${table} WHERE id IN
      (SELECT id FROM ${table} WHERE expires_at <= now() LIMIT $1 FOR UPDATE SKIP LOCKED) RETURNING id`,
  };
}
