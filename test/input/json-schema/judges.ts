import Ajv07 from 'ajv';
import Ajv2020 from 'ajv/dist/2020';
import addFormats from 'ajv-formats';

export const TARGETS = ['draft-2020-12', 'draft-07', 'openapi-3.0'] as const;

const options = {
  strict: true,
  strictTypes: false,
  strictRequired: false,
  addUsedSchema: false,
  code: { optimize: false },
};
const modern = addFormats(new Ajv2020(options));
const older = addFormats(new Ajv07(options)).addKeyword('x-comment').addKeyword('example');

/** ajv knows `nullable`, but not the exclusive bounds of OpenAPI 3.0, which are flags. */
function withNumericBounds(_key: string, schema: any) {
  for (const [flag, bound] of [
    ['exclusiveMinimum', 'minimum'],
    ['exclusiveMaximum', 'maximum'],
  ]) {
    if (schema?.[flag] === true) schema = { ...schema, [flag]: schema[bound] };
  }
  return schema;
}

/** ajv's verdict on values. Compiling refuses a schema that is not valid in its dialect. */
export function judgeOf(schema: object, target: string = 'draft-2020-12'): (value: unknown) => boolean {
  if (target === 'draft-2020-12') return modern.compile(schema);
  return older.compile(target === 'draft-07' ? schema : JSON.parse(JSON.stringify(schema, withNumericBounds)));
}

export const isLeftOpen = (schema: object) => JSON.stringify(schema).includes('Left open');

export const asJson = (value: unknown) =>
  JSON.parse(
    JSON.stringify(value, (_key, item) => {
      if (item instanceof Map) return Object.fromEntries(item);
      return item instanceof Set ? [...item] : typeof item === 'bigint' ? String(item) : item;
    }),
  );
