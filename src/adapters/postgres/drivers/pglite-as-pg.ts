import type { FieldDef } from 'pg';
import { ConfigurationError } from '../../../errors';
import type { PGlite, Queryable, Reply } from '../clients';
import { isSubmittable, type Statement } from './driver';
import { loadPg, loadPgValues } from './load-pg';

interface TextReply extends Reply {
  readonly rows: (string | null)[][];
  readonly fields: FieldDef[];
}

interface Target {
  query(text: string, values: unknown[], options: object): Promise<TextReply>;
  exec(text: string, options: object): Promise<TextReply[]>;
}

const unchanged = (converters: object): object =>
  Object.fromEntries(Object.keys(converters).map((type) => [type, (value: unknown) => value]));

/**
 * Runs a statement on PGlite with pg's conversions of values and results, on which an ORM counts: PGlite's own would
 * quote JSON twice, and give a bigint as a number.
 */
export async function queryAsPg(
  database: PGlite,
  target: Queryable,
  statement: Exclude<Statement, string>,
): Promise<Reply> {
  if (isSubmittable(statement)) throw noCursors();
  const { text, values, rowMode, types = loadPg().types } = statement;
  const { parsers, serializers } = database as unknown as Record<'parsers' | 'serializers', object>;
  const options = { rowMode: 'array', parsers: unchanged(parsers), serializers: unchanged(serializers) };
  const runner = target as unknown as Target;
  // As in pg, a text without values may hold several statements.
  const replies = values?.length
    ? [await runner.query(text, values.map(asText), options)]
    : await runner.exec(text, options);

  const results = replies.map(({ command, rowCount = null, fields, rows }) => {
    const columns = fields.map(({ dataTypeID }) => types.getTypeParser(dataTypeID, 'text'));
    const arrays = rows.map((row) => row.map((cell, at) => (cell === null ? null : columns[at]!(cell))));
    const named = (row: unknown[]): object => Object.fromEntries(fields.map(({ name }, at) => [name, row[at]]));
    return {
      command,
      rowCount,
      fields: fields.map((field) => ({ ...field, format: 'text' })),
      rows: rowMode === 'array' ? arrays : arrays.map(named),
    };
  });
  return (results.length === 1 ? results[0] : results) as Reply;
}

function asText(value: unknown): unknown {
  const prepared = loadPgValues().prepareValue(value);
  return Buffer.isBuffer(prepared) ? `\\x${prepared.toString('hex')}` : prepared;
}

export const noCursors = (): Error =>
  new ConfigurationError('PGlite cannot run a cursor or a stream of pg. Read the rows in pages.');
