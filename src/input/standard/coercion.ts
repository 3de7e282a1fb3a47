import type { JsonSchema } from '../json-schema/keywords';
import { isPlain, isRecord } from '../kinds';
import type { Coerce, Data } from '../plan/plan';
import { BOOLEAN, NUMBER } from '../plan/scalars';

/** Converts the text of a form or a query string to the types that a JSON Schema asks for, under the chosen keys. */
export function coercedBy(root: JsonSchema, input: Data, coerce: Coerce): Data {
  const choicesIn = (schema: unknown, depth = 0): JsonSchema[] => {
    if (!isRecord(schema) || depth > 8) return [{}];
    const { $ref, anyOf, oneOf } = schema;
    const target = $ref === '#' ? root : (root.$defs as Data)?.[String($ref).replace('#/$defs/', '')];
    const inner = $ref ? [target] : ((anyOf ?? oneOf) as unknown[] | undefined);
    return schema.type || !inner ? [schema] : inner.flatMap((one) => choicesIn(one, depth + 1));
  };

  const readRecord = (record: Data, choices: JsonSchema[], isChosen: (key: string) => boolean): Data => {
    const schemasOf = (key: string): unknown[] =>
      choices.flatMap(({ properties = {}, additionalProperties }) =>
        Object.hasOwn(properties as Data, key) ? (properties as Data)[key] : additionalProperties || [],
      );
    const entries = Object.entries(record).map(([key, value]) => [
      key,
      isChosen(key) ? read(value, schemasOf(key)) : value,
    ]);
    return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
  };

  const read = (value: unknown, schemas: unknown[]): unknown => {
    const choices = schemas.flatMap((schema) => choicesIn(schema));
    const types = choices.flatMap(typesOf);
    const items = choices.flatMap((choice) => choice.items ?? []);
    if (Array.isArray(value)) return value.map((item) => read(item, items) ?? item);
    if (isPlain(value)) return readRecord(value, choices, () => true);
    if (typeof value !== 'string' || types.length === 0 || types.includes('string')) return value;
    if (value === '') return undefined;
    const number = types.includes('number') || types.includes('integer') ? NUMBER.convert(value) : value;
    const converted = number === value && types.includes('boolean') ? BOOLEAN.fromText!(value) : number;
    return converted === value && types.includes('array') ? [read(value, items)] : converted;
  };

  return readRecord(input, choicesIn(root), (key) => (typeof coerce === 'boolean' ? coerce : coerce.includes(key)));
}

/** A schema that names no type may take text. */
function typesOf(schema: JsonSchema): unknown[] {
  const values = 'const' in schema ? [schema.const] : (schema.enum as unknown[] | undefined);
  return [schema.type ?? values?.map((value) => typeof value) ?? 'string'].flat();
}
