import type { JsonSchema } from '../json-schema/keywords';

const NEVER_BLANK = new Set<unknown>([
  ...['email', 'uri', 'uuid', 'hostname', 'ipv4', 'ipv6'],
  ...['date', 'date-time', 'time', 'duration', 'binary'],
]);

/** The types that a JSON Schema allows. One that names none may take text. */
export function typesOf(schema: JsonSchema): unknown[] {
  return [schema.type ?? valuesOf(schema)?.map((value) => typeof value) ?? 'string'].flat();
}

/** Whether `''` may pass the schema. */
export function mayTakeBlank(schema: JsonSchema): boolean {
  const { minLength, format, pattern } = schema;
  if (!typesOf(schema).includes('string') || Number(minLength) > 0 || NEVER_BLANK.has(format)) return false;
  return valuesOf(schema)?.includes('') ?? (typeof pattern !== 'string' || mayMatchBlank(pattern));
}

/** Whether no value that passes the schema is written with a comma. */
export function isCommaless(schema: JsonSchema): boolean {
  const values = valuesOf(schema);
  if (values) return values.every((value) => (typeof value === 'number' ? value % 1 === 0 : !`${value}`.includes(',')));
  return schema.format === 'uuid' || typesOf(schema).every((type) => type === 'integer' || type === 'boolean');
}

function valuesOf(schema: JsonSchema): unknown[] | undefined {
  return 'const' in schema ? [schema.const] : (schema.enum as unknown[] | undefined);
}

function mayMatchBlank(pattern: string): boolean {
  try {
    return new RegExp(pattern).test('');
  } catch {
    return true;
  }
}
