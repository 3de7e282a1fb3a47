import type { StandardSchemaV1 } from '@standard-schema/spec';
import type { Plan } from '../plan/plan';
import { ownJsonSchemaOf } from '../standard/own-json-schema';
import { annotationsOf } from './describe';
import type { Describing } from './describing';
import { allOf, leftOpen, mapSubschemas, mapValues, type JsonSchema } from './keywords';

const OWN_PREFIX = '#/$defs/';

/** The schema of a class that was made of a Standard Schema: that library's own, with its definitions among ours. */
export function describeCarried(plan: Plan, schema: StandardSchemaV1, describing: Describing): JsonSchema {
  const { Class, checks } = plan;
  const own = ownJsonSchemaOf(schema, describing.side === 'input' ? 'input' : 'output') ?? {
    additionalProperties: {},
    ...leftOpen(`a schema of ${schema['~standard'].vendor}`),
  };
  const definitions = (own.$defs ?? {}) as Record<string, JsonSchema>;
  const moved = (part: JsonSchema): JsonSchema => {
    const { $schema, $id, $defs, $ref, ...rest } = part;
    const siblings = mapSubschemas(rest, moved);
    if (typeof $ref !== 'string') return siblings;
    if ($ref === '#') return { ...describing.refer(plan), ...siblings };
    const name = $ref.slice(OWN_PREFIX.length);
    if (!$ref.startsWith(OWN_PREFIX) || !Object.hasOwn(definitions, name)) return allOf(siblings, leftOpen($ref));
    return { ...describing.define(plan, name, () => moved(definitions[name]!)), ...siblings };
  };

  const root = moved(typeof own.$ref === 'string' ? (definitions[own.$ref.slice(OWN_PREFIX.length)] ?? own) : own);
  const annotated = (property: JsonSchema, name: string): JsonSchema => allOf(property, annotationsOf(Class, name));
  const properties = root.properties as Record<string, JsonSchema> | undefined;
  return allOf(
    { type: 'object', ...root, ...(properties && { properties: mapValues(properties, annotated) }) },
    annotationsOf(Class),
    leftOpen(...checks.map(({ name }) => name)),
  );
}
