import { ConfigurationError } from '../../errors';
import { allOf, leftOpen, mapSubschemas, type JsonSchema } from './keywords';

/** The dialects of JSON Schema that can be written. */
export type Target = 'draft-2020-12' | 'draft-07' | 'openapi-3.0';

const OPENAPI_KEYWORDS = new Set([
  ...['$ref', 'definitions', 'type', 'format', 'enum', 'allOf', 'anyOf', 'oneOf', 'not', 'pattern', 'multipleOf'],
  ...['minimum', 'maximum', 'minLength', 'maxLength', 'items', 'minItems', 'maxItems', 'uniqueItems', 'properties'],
  ...['required', 'additionalProperties', 'minProperties', 'maxProperties', 'title', 'description', 'default'],
  ...['deprecated', 'readOnly', 'writeOnly', '$comment'],
]);

const WRITERS: Record<Target, (schema: JsonSchema) => JsonSchema> = {
  'draft-2020-12': (schema) => ({ $schema: 'https://json-schema.org/draft/2020-12/schema', ...schema }),
  'draft-07': (schema) => ({ $schema: 'http://json-schema.org/draft-07/schema#', ...asDraft7(schema) }),
  'openapi-3.0': asOpenApi,
};

/** Rewrites a schema of draft 2020-12 for a target. */
export function inTarget(schema: JsonSchema, target: string): JsonSchema {
  if (Object.hasOwn(WRITERS, target)) return WRITERS[target as Target](schema);
  throw new ConfigurationError(
    `There is no JSON Schema target "${target}". Use one of: ${Object.keys(WRITERS).join(', ')}.`,
  );
}

function asDraft7(schema: JsonSchema): JsonSchema {
  const { prefixItems, ...rest } = withOlderReferences(mapSubschemas(schema, asDraft7));
  return prefixItems ? { ...rest, items: prefixItems, additionalItems: rest.items ?? true } : rest;
}

/** The older dialects have `definitions`, and ignore whatever stands beside a `$ref`. */
function withOlderReferences({ $defs, $ref, ...rest }: JsonSchema): JsonSchema {
  const siblings = $defs ? { ...rest, definitions: $defs } : rest;
  if ($ref === undefined) return siblings;
  const reference = { $ref: ($ref as string).replace('#/$defs/', '#/definitions/') };
  return Object.keys(siblings).length > 0 ? allOf({ allOf: [reference] }, siblings) : reference;
}

function asOpenApi(schema: JsonSchema): JsonSchema {
  const converted = withOlderReferences(mapSubschemas(schema, asOpenApi));
  const { type, const: only, contains, examples, exclusiveMinimum, exclusiveMaximum, ...rest } = converted;
  delete rest.contentMediaType;
  // These two speak of what the dropped keywords leave over, and would now speak of everything.
  if (rest.prefixItems) delete rest.items;
  if (rest.patternProperties) delete rest.additionalProperties;
  const unknown = Object.keys(rest).filter((keyword) => !OPENAPI_KEYWORDS.has(keyword) && !keyword.startsWith('x-'));
  for (const keyword of unknown) delete rest[keyword];

  const { $comment, ...said } = allOf(
    openApiType(type),
    rest,
    only === undefined ? {} : { enum: [only] },
    contains === undefined ? {} : { not: { type: 'array', items: { not: contains } } },
    Array.isArray(examples) && examples.length > 0 ? { example: examples[0] } : {},
    exclusiveBound(rest, 'minimum', 'exclusiveMinimum', exclusiveMinimum),
    exclusiveBound(rest, 'maximum', 'exclusiveMaximum', exclusiveMaximum),
    leftOpen(...unknown),
  );
  if (said.type === 'array') said.items ??= {};
  return $comment === undefined ? said : { ...said, 'x-comment': $comment };
}

/** OpenAPI 3.0 has one type at most, and `null` only as an addition to one. */
function openApiType(type: unknown): JsonSchema {
  const types = [type ?? []].flat();
  const [first, ...others] = types.filter((one) => one !== 'null');
  if (others.length > 0) return { anyOf: types.map((one) => asOpenApi({ type: one })) };
  if (!types.includes('null')) return first ? { type: first } : {};
  return first ? { type: first, nullable: true } : { type: 'object', nullable: true, enum: [null] };
}

/** There the keyword is a flag on the inclusive bound, so it is set only if its own bound is the tighter one. */
function exclusiveBound(schema: JsonSchema, inclusive: string, flag: string, bound: unknown): JsonSchema {
  if (typeof bound !== 'number') return {};
  const tighter = allOf({ [inclusive]: schema[inclusive] }, { [inclusive]: bound });
  return tighter[inclusive] === bound ? { ...tighter, [flag]: true } : {};
}
