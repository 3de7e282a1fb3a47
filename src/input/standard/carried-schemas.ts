import type { StandardSchemaV1 } from '@standard-schema/spec';
import { lineageOf, type Class } from '../../reflection';

const schemas = new WeakMap<Class, StandardSchemaV1>();

/** Whether the value is a schema of zod, valibot, arktype or the like. Some are functions. */
export function isStandardSchema(value: unknown): value is StandardSchemaV1 {
  return typeof (value as Partial<StandardSchemaV1> | undefined)?.['~standard']?.validate === 'function';
}

/** A subclass of `Base` whose input is checked by the schema. */
export function carrySchema(schema: StandardSchemaV1, Base: Class): Class {
  const Carrier = Object.defineProperty(class extends Base {}, 'name', { value: 'SchemaFields' });
  schemas.set(Carrier, schema);
  return Carrier;
}

/** The schema that the class or an ancestor was made of. */
export function carriedSchemaOf(Class: Class): StandardSchemaV1 | undefined {
  return lineageOf(Class)
    .map((level) => schemas.get(level))
    .find(Boolean);
}
