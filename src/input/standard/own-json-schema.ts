import type { StandardJSONSchemaV1, StandardSchemaV1 } from '@standard-schema/spec';
import type { JsonSchema } from '../json-schema/keywords';

type OptionsByVendor = Readonly<Record<string, Record<string, unknown>>>;

/** Each library's way to leave open what JSON Schema cannot say, such as a date, where it would otherwise throw. */
const LENIENT: OptionsByVendor = {
  zod: { unrepresentable: 'any' },
  valibot: { errorMode: 'ignore' },
  arktype: { fallback: ({ base }: { base: unknown }) => base },
};

const NAMING_DATES: OptionsByVendor = {
  zod: {
    ...LENIENT.zod,
    override({ zodSchema, jsonSchema }: { zodSchema: { _zod: { def: { type: string } } }; jsonSchema: JsonSchema }) {
      if (zodSchema._zod.def.type === 'date') jsonSchema.type = 'date';
    },
  },
  valibot: {
    ...LENIENT.valibot,
    overrideSchema: ({ valibotSchema }: { valibotSchema: { type: string } }) =>
      valibotSchema.type === 'date' ? { type: 'date' } : undefined,
  },
  arktype: {
    fallback: ({ code, base }: { code: string; base: unknown }) => (code === 'date' ? { type: 'date' } : base),
  },
};

/** What the schema's own library says of it in draft 2020-12, if it can say anything. */
export function ownJsonSchemaOf(schema: StandardSchemaV1, side: 'input' | 'output'): JsonSchema | undefined {
  return describe(schema, side, LENIENT);
}

/** The same for its input, with the type `date` where it wants a `Date`. That is no JSON Schema to hand out. */
export function inputTypesOf(schema: StandardSchemaV1): JsonSchema {
  return describe(schema, 'input', NAMING_DATES) ?? {};
}

function describe(
  schema: StandardSchemaV1,
  side: 'input' | 'output',
  options: OptionsByVendor,
): JsonSchema | undefined {
  const { vendor, jsonSchema } = schema['~standard'] as Partial<StandardJSONSchemaV1.Props>;
  try {
    return jsonSchema?.[side]({ target: 'draft-2020-12', libraryOptions: options[vendor!] });
  } catch {
    return undefined;
  }
}
