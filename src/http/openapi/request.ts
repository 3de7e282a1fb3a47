import { Idempotent } from '../../decorators';
import type { Data, JsonSchema, JsonSchemas } from '../../input';
import { inputOptionsOf } from '../../pipeline';
import { declaredBy } from '../request/declared-by-message';
import type { TableRow } from '../table/route-table';

type Properties = Record<string, JsonSchema>;

const IDEMPOTENCY_KEY = {
  name: 'Idempotency-Key',
  in: 'header',
  description: 'A repeat with the same key has no second effect, and gets the first result.',
  schema: { type: 'string', minLength: 1 },
};

const UNKNOWN_BODY = { description: 'The route reshapes its input.', content: { 'application/json': { schema: {} } } };

/** Spreads a message over the path, and the query or the body. */
export function describeRequest(
  { method, path, operation, options }: TableRow<never>,
  schemas: JsonSchemas,
  takesForms: boolean,
): { parameters: Data[]; requestBody?: Data | undefined } {
  const [Message, inputOptions] = [operation.messageClass!, inputOptionsOf(operation)];
  const reference = schemas.of(Message, 'input', inputOptions);
  const whole = schemas.resolve(reference);
  const { properties = {}, required = [] } = whole as { properties?: Properties; required?: string[] };
  const isOutsidePath = (name: string): boolean => !path.parameters.includes(name);
  const rest = Object.entries(properties).filter(([name, { readOnly }]) => isOutsidePath(name) && !readOnly);
  const parameters = [
    ...path.parameters.map((name) => parameter(name, 'path', true, properties[name] ?? { type: 'string' })),
    ...(operation.mark(Idempotent) ? [IDEMPOTENCY_KEY] : []),
  ];
  const hasBody = method !== 'GET' && method !== 'DELETE';
  if (options.input) return { parameters, requestBody: hasBody ? UNKNOWN_BODY : undefined };
  if (!hasBody) {
    const inQuery = rest.map(([name, schema]) => ({
      ...parameter(name, 'query', required.includes(name), schema),
      ...nestingOf(schema, schemas),
    }));
    return { parameters: [...parameters, ...inQuery] };
  }
  if (rest.length === 0 && whole.additionalProperties === false) return { parameters };

  const inBody = required.filter(isOutsidePath);
  const part = { ...whole, properties: Object.fromEntries(rest), required: inBody.length > 0 ? inBody : undefined };
  const schema = path.parameters.length === 0 ? reference : part;
  const nested = rest.flatMap(([name, property]) => (isObject(property, schemas) ? [[name, DEEP_OBJECT]] : []));
  const form = { schema, encoding: nested.length > 0 ? Object.fromEntries(nested) : undefined };
  const content = declaredBy(Message, inputOptions).takesFiles
    ? { 'multipart/form-data': form }
    : { 'application/json': { schema }, 'application/x-www-form-urlencoded': takesForms ? form : undefined };
  return { parameters, requestBody: { required: inBody.length > 0, content } };
}

const DEEP_OBJECT = { style: 'deepObject', explode: true };

function parameter(name: string, place: string, required: boolean, property: JsonSchema): Data {
  const { description, deprecated, ...schema } = property;
  return { name, in: place, required, description, deprecated, schema: withoutNull(schema) };
}

/** OpenAPI has brackets for an object in a query, and only JSON for a list of objects. */
function nestingOf(property: JsonSchema, schemas: JsonSchemas): Data {
  if (isObject(property, schemas)) return DEEP_OBJECT;
  const schema = withoutNull(property);
  const isListOfObjects = schema.items !== undefined && isObject(schema.items as JsonSchema, schemas);
  return isListOfObjects ? { schema: undefined, content: { 'application/json': { schema } } } : {};
}

function isObject(schema: JsonSchema, schemas: JsonSchemas): boolean {
  const { type, anyOf, oneOf } = schemas.resolve(withoutNull(schema));
  const choices = (anyOf ?? oneOf ?? []) as JsonSchema[];
  return type === 'object' || (choices.length > 0 && choices.every((choice) => isObject(choice, schemas)));
}

/** Text has no way to say `null`. */
function withoutNull({ type, anyOf, ...rest }: JsonSchema): JsonSchema {
  const types = [type ?? []].flat().filter((one) => one !== 'null');
  const choices = ((anyOf ?? []) as JsonSchema[]).filter((choice) => choice.type !== 'null');
  return {
    ...(types.length > 0 && { type: types.length > 1 ? types : types[0] }),
    ...(choices.length > 1 ? { anyOf: choices } : choices[0]),
    ...rest,
    ...(Array.isArray(rest.enum) && { enum: rest.enum.filter((value) => value !== null) }),
  };
}
