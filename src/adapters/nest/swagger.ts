import { messagesHandledBy } from '../../bus';
import { JsonSchemas, hasRules, inTarget, swagger, type JsonSchema } from '../../input';
import { kindOf } from '../../messages';
import { isClass, type Class } from '../../reflection';
import { classOf, type Providers } from './providers';
import { parametersOf } from './route-parameters';

type Options = swagger.Options;

const hooked = new WeakSet<Class>();
const derived = new WeakSet<Options>();

/** Lets @nestjs/swagger see the rules of messages and of controllers' parameters. Nothing is planned until it asks. */
export function showToSwagger({ all, controllers }: Providers): void {
  const handlers = all.flatMap((provider) => classOf(provider) ?? []);
  const parameters = controllers.flatMap(parametersOf).filter(({ metadata }) => metadata.type !== 'custom');
  [...handlers.flatMap(messagesHandledBy), ...parameters.map(({ metadata }) => metadata.metatype)].forEach(hook);
}

function hook(Class: unknown): void {
  if (!isClass(Class) || hooked.has(Class) || !hasRules(Class)) return;
  hooked.add(Class);
  let isDescribed = false;
  swagger.infer(Class, (earlier) => {
    if (!isDescribed) {
      isDescribed = true;
      describe(Class);
    }
    return earlier();
  });
}

/** Does what an `@ApiProperty` would on each property that lacks one. */
function describe(Class: Class): void {
  const documented = documentedIn(Class);
  // What the author of any other class has left out may be meant to stay out.
  if (documented.size > 0 && !kindOf(Class)) return;
  const schemas = new JsonSchemas();
  const { properties = {}, required = [] } = schemas.resolve(schemas.of(Class, 'input'));
  for (const [name, schema] of Object.entries(properties as Record<string, JsonSchema>)) {
    if (documented.has(name)) continue;
    const options = optionsFor(schema, (required as string[]).includes(name), schemas);
    derived.add(options);
    swagger.define(Class, name, options);
  }
}

/** The names that `@ApiProperty` or the compiler plugin speaks for. */
function documentedIn(Class: Class): Set<unknown> {
  const written = swagger.listedIn(Class).flatMap((property) => {
    const options = swagger.optionsOf(Class, property)!;
    return derived.has(options) ? [] : [options.name ?? property];
  });
  return new Set([...written, ...Object.keys(swagger.inferredFor(Class))]);
}

function optionsFor(schema: JsonSchema, required: boolean, schemas: JsonSchemas): Options {
  const reference = referenceIn(schema, schemas);
  if (reference) {
    hook(reference.type);
    return { ...reference, required };
  }
  // Swagger cannot follow any other reference, so the class is written in place, as far as it does not recur.
  const { $defs: _recursive, ...alone } = schemas.standalone(schema);
  const cut = JSON.parse(JSON.stringify(alone), (key, value) => {
    if (key === 'discriminator' && value?.mapping) return undefined;
    return typeof value?.$ref === 'string' ? { type: 'object' } : value;
  });
  const written = inTarget(cut, 'openapi-3.0');
  // It needs a `type`, and drops or moves that if one of these keywords stands beside it.
  const [isCombined, isList] = [['allOf', 'anyOf', 'oneOf'].some((key) => key in written), written.type === 'array'];
  const isWrapped = isCombined ? isList : !written.type;
  // An object that is written in place has a `required` of its own.
  const own = isWrapped ? { allOf: [written] } : written;
  return { type: 'object', ...own, ['required' in own ? 'selfRequired' : 'required']: required };
}

/** A nested class or a list of one, in the form from which Swagger makes a named schema. */
function referenceIn(schema: JsonSchema, schemas: JsonSchemas): Options | undefined {
  const { $ref, anyOf, items, type, ...rest } = schema;
  const [choice, other, ...more] = (anyOf ?? []) as JsonSchema[];
  if (other?.type === 'null' && more.length === 0) {
    const reference = referenceIn({ ...rest, ...choice }, schemas);
    return reference && { ...reference, nullable: true };
  }
  const Class = schemas.classOf({ $ref }) ?? schemas.classOf((items ?? {}) as JsonSchema);
  if (!Class) return undefined;
  const { items: _any, ...beside } = inTarget({ ...rest, type }, 'openapi-3.0');
  return { ...beside, type: Class, isArray: Boolean(items) };
}
