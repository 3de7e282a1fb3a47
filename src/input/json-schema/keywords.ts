import { isRecord } from '../kinds';

/** A JSON Schema, as data. */
export type JsonSchema = Record<string, unknown>;

const LEFT_OPEN = 'Left open: ';
const ANNOTATIONS = new Set(['title', 'description', 'examples', 'default', 'deprecated']);
const HOLD_BY_NAME = new Set(['properties', 'patternProperties', 'dependentSchemas', '$defs']);
const HOLD_SCHEMAS = new Set([
  ...['allOf', 'anyOf', 'oneOf', 'not', 'if', 'then', 'else', 'items', 'prefixItems', 'contains'],
  ...['additionalProperties', 'propertyNames', 'unevaluatedItems', 'unevaluatedProperties'],
]);

/** One schema that asks for all that the parts ask for. Of two annotations, the later one stands. */
export function allOf(...parts: readonly JsonSchema[]): JsonSchema {
  const whole: JsonSchema = {};
  const rest: unknown[] = [];
  for (const [keyword, value] of parts.flatMap(Object.entries)) {
    const held = whole[keyword];
    if (keyword === 'allOf') rest.push(...value);
    else if (held === undefined || held === value || ANNOTATIONS.has(keyword)) whole[keyword] = value;
    else if (keyword === '$comment') whole.$comment = `${held as string} ${value}`;
    else if (/^min/.test(keyword)) whole[keyword] = Math.max(held as number, value);
    else if (/^max/.test(keyword)) whole[keyword] = Math.min(held as number, value);
    else rest.push({ [keyword]: value });
  }
  return rest.length > 0 ? { ...whole, allOf: rest } : whole;
}

/** One schema for what any of the choices accepts, as a list of types where that says the same. */
export function anyOf(choices: readonly JsonSchema[]): JsonSchema {
  if (choices.length < 2) return choices[0] ?? { not: {} };
  const types = choices.map(({ type }) => type);
  const keywords = choices.map(({ type, ...rest }) => rest);
  if (types.includes(undefined) || new Set(types).size < types.length) return { anyOf: choices };
  const merged = allOf(...keywords);
  if (types.length === 6 && !types.includes('integer') && Object.values(merged).every(isEmpty)) return {};
  if (!['not', 'allOf', 'enum', 'format'].some((keyword) => keyword in merged)) return { type: types, ...merged };
  // These keywords would also speak of the other types. Null has one value, and no format.
  if (types.length > 2 || types[1] !== 'null' || merged.not || merged.allOf) return { anyOf: choices };
  return { type: types, ...merged, ...(Array.isArray(merged.enum) && { enum: [...merged.enum, null] }) };
}

/** Accepts any value, and still shows a reader which is meant. */
export function orAnything(meant: JsonSchema, ...causes: readonly string[]): JsonSchema {
  return { ...(!isEmpty(meant) && { anyOf: [meant, {}] }), ...leftOpen(...causes) };
}

function isEmpty(schema: unknown): boolean {
  return isRecord(schema) && Object.keys(schema).length === 0;
}

/** The note that a schema accepts more than the checker does, with the causes. Without any it is empty. */
export function leftOpen(...causes: readonly string[]): JsonSchema {
  return causes.length > 0 ? { $comment: `${LEFT_OPEN}${[...new Set(causes)].join(', ')}.` } : {};
}

/** A copy in which each direct subschema is changed. Data, such as a `default`, is never taken for a schema. */
export function mapSubschemas(schema: JsonSchema, change: (subschema: JsonSchema) => JsonSchema): JsonSchema {
  const visit = (value: unknown): unknown =>
    Array.isArray(value) ? value.map(visit) : isRecord(value) ? change(value) : value;
  return mapValues(schema, (value, keyword) => {
    if (HOLD_BY_NAME.has(keyword)) return mapValues(value as JsonSchema, visit);
    return HOLD_SCHEMAS.has(keyword) ? visit(value) : value;
  });
}

/** A copy of a record with other values. */
export function mapValues<V, W>(record: Record<string, V>, change: (value: V, key: string) => W): Record<string, W> {
  return Object.fromEntries(Object.entries(record).map(([key, value]) => [key, change(value, key)]));
}
